// Two polyhedral cones in coordinates of their common span, and the bracket on their angle.
#pragma once

#include <set>

#include "bracket/bracket.hpp"
#include "cones/polyhedral.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {

/// The unit generators of P and Q as the rows of g and h, in a dimension not far above p + q.
struct Coordinates {
  Coordinates(const Polyhedral& p, const Polyhedral& q, double tol);

  /// A unit vector of P, back in the original space.
  [[nodiscard]] Vector in_space(const Vector& u) const;

  Matrix g, h;
  /// How much the change of coordinates may have moved an angle.
  double distortion = 0;

 private:
  bool reduce_by_cholesky(const Matrix& all, double tol);

  Matrix spanning_;  // empty if the coordinates are the original ones
  Matrix factor_;    // spanning_ = factor_ * orthonormal rows; empty for the identity
};

/// What the steps share. Any of them may be stopped at a checkpoint.
struct Pair {
  Pair(const Matrix& p_rows, const Matrix& q_rows, const Request& asked, Bracket& narrowed)
      : g(p_rows), h(q_rows), request(asked), bracket(narrowed), onto_p(g), onto_q(h) {}

  /// The angle from a unit vector of P to Q, which also goes into the bracket.
  /// Leaves the projection in onto_q.
  Nearest evaluate(const Vector& u);
  /// The unit vector of P nearest to a direction. Leaves the projection in onto_p.
  Vector into_p(const Vector& direction);
  [[nodiscard]] bool closed() const { return bracket.closed(request); }

  const Matrix& g;
  const Matrix& h;
  const Request& request;
  Bracket& bracket;
  Nnls onto_p, onto_q;
  /// The pairs of faces on which an ascent has ended; another that reaches one can stop.
  std::set<Indices> local_maxima;

 private:
  double infeasibility_ = 0;  // the rounding of the last vector from into_p
};

}  // namespace conedist::detail
