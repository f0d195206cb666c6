// The interval around Θ(P, Q) that every step narrows, and what is asked of the steps.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "conedist/conedist.hpp"
#include "cones/shape.hpp"

namespace conedist::detail {

class Master;

struct Request {
  const Options& options;
  /// Whether the caller wants u and v.
  bool witness = false;
  /// Values of Θ below this are of no interest: the other direction of Dis_inf has reached it.
  double floor = 0;
  /// Stands in for NLopt in Kelley's loop.
  Master* master = nullptr;
};

/// What a closed form may be off by.
inline double formula_error(Index dim) { return 8 * dot_error(dim); }

struct Bracket {
  double lower = 0;
  double upper = kPi;
  /// The largest doubt of a projection so far; it is added to `upper` at the end.
  double doubt = 0;
  /// The witnesses of `lower`; empty before the first, or if nobody wants them.
  Vector u, v;
  /// Why the work ended, should the bracket stay open.
  Status status = Status::numerical;
  Work work;

  /// Takes a unit vector of P and its angle to Q, if that is the largest so far.
  bool raise(const Vector& from, const Nearest& to) {
    doubt = std::max(doubt, to.doubt);
    const double sure = std::max(0.0, to.angle - to.doubt);
    if (u.size() > 0 && !(sure > lower)) return false;
    lower = sure;
    u = from;
    v = to.v;
    return true;
  }

  /// Takes a proved upper bound. NaN is ignored.
  void cap(double angle) {
    if (angle < upper) upper = angle;
  }

  /// Takes a proved bound on dist(u, Q) over the unit vectors of P; below 1, it bounds sin Θ.
  void cap_sine(double sine) {
    if (sine < 1 - kEpsilon) cap(std::asin(sine * (1 + kEpsilon)) * (1 + kEpsilon));
  }

  /// The upper bound that would end the work.
  [[nodiscard]] double goal(const Request& request) const {
    return std::max(lower, request.floor) + request.options.tol;
  }

  [[nodiscard]] bool closed(const Request& request) const {
    return upper - std::max(lower, request.floor) <= request.options.tol;
  }
};

/// The bracket of a cone that is known to lie in the other.
inline Bracket contained(const Shape& p) {
  Bracket bracket;
  bracket.upper = 0;
  bracket.u = bracket.v = p.probe();
  return bracket;
}

/// The bracket of a pair whose farthest unit vector u is known.
inline Bracket attained_at(const Vector& u, const Shape& q) {
  Bracket bracket;
  bracket.raise(u, q.nearest(u));
  bracket.cap(bracket.lower + formula_error(q.dim()));
  return bracket;
}

}  // namespace conedist::detail
