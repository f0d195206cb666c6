// One angle, and one distance, between cones of any kinds.
#pragma once

#include "solve/polyhedral_solver.hpp"

namespace conedist::detail {

/// Throws if an option, the exponent of Dis_r, or a pair of dimensions is not valid.
void require_valid(const Options& options);
void require_exponent(double r);
void require_same_dimension(Int first, Int second);
inline void require_same_space(const Shape& p, const Shape& q) {
  require_same_dimension(p.dim(), q.dim());
}

/// A subspace by its generators, and any other cone as it is.
const Shape& with_finite_description(const Shape& cone);
const Shape& with_finite_description(const Shape&& cone) = delete;

/// Two cones of one space. The two directions share what work they can.
class ConePair {
 public:
  ConePair(const Shape& p, const Shape& q) : p_(p), q_(q) {}

  /// Tells that the screen has failed for a direction, so that it is not run again.
  void skip_screen(bool backward) { screened_[backward ? 1 : 0] = true; }
  /// Θ(P, Q), or Θ(Q, P).
  AngleResult angle(bool backward, const Request& request);
  /// The same, but only until it is known to be above the threshold, or not above it.
  AngleResult decide(bool backward, double threshold, const Request& request);
  Bounds distance(double r, const Request& request);
  /// The same, or Θ(P, Q) if there is no r, if the screen settles it for two polyhedral cones.
  std::optional<Bounds> screened(std::optional<double> r, const Request& request);

 private:
  void dispatch(bool backward, const Request& request, Bracket& bracket);
  PolyhedralSolver& polyhedral();

  const Shape& p_;
  const Shape& q_;
  bool screened_[2] = {};
  PolyhedralSolver::Loan solver_;
};

/// One call of the interface, with its checks and its poll: Dis_r, or Θ if there is no r.
Bounds bounds_of(const Cone& p, const Cone& q, std::optional<double> r, const Request& request);
AngleResult result_of(const Cone& p, const Cone& q, std::optional<double> threshold,
                      const Options& options, Master* master);
std::function<void()> poll_of(const Options& options);

/// The bounds on an angle, if the screen settles it in time.
std::optional<Bounds> screened_angle(PolyhedralSolver& solver, bool backward,
                                     const Request& request);

/// Dis_r from Θ(P, Q) and Θ(Q, P).
double combine(double forward, double backward, double r);
Bounds angle_bounds(const AngleResult& found);
Bounds distance_bounds(const Bounds& forward, const Bounds& backward, double r);

}  // namespace conedist::detail
