// The interval around Θ(P, Q) that every step narrows, and what is asked of the steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/interrupt.hpp"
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
  /// Whether a quick lower end is enough, because the angle will be asked for again.
  bool glance = false;
};

/// The work that Method::automatic and Method::local may spend on one angle.
constexpr Cost kAutomaticBudget = 50'000'000'000;

/// While it lives, the time and the work of this thread are those of one angle.
class Limits {
 public:
  explicit Limits(const Options& options)
      : deadline_(options.time_limit),
        budget_(options.method == Method::automatic || options.method == Method::local
                    ? kAutomaticBudget
                    : kUnlimited) {}

 private:
  Deadline deadline_;
  Budget budget_;
};

/// What a closed form may be off by.
inline double formula_error(Index dim) { return 8 * dot_error(dim); }

struct Bracket {
  double lower = 0;
  double upper = kPi;
  /// The largest rounding of a projection so far; it is added to `upper` at the end.
  double rounding = 0;
  /// The largest backward error of a projection so far; it widens both ends at the end.
  double backward_error = 0;
  /// The witnesses of `lower`; empty before the first, or if nobody wants them.
  Vector u, v;
  /// Whether the two cones are known to be nested from their definitions alone.
  bool exact = false;
  /// Why the work ended, should the bracket stay open.
  Status status = Status::numerical;
  Work work;

  /// Takes the errors of a projection that either end may rest on.
  void allow_for(const Nearest& projection) {
    rounding = std::max(rounding, projection.rounding);
    backward_error = std::max(backward_error, projection.backward_error);
  }

  /// Takes a unit vector of P and its angle to Q, if that is the largest so far.
  bool raise(const Vector& from, const Nearest& to) {
    allow_for(to);
    const double sure = std::max(0.0, to.angle - to.rounding);
    if (u.size() > 0 && !(sure > lower)) return false;
    lower = sure;
    u = from;
    v = to.v;
    return true;
  }

  /// Takes what a later path has found for the same angle, and its status.
  void merge(Bracket later);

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

/// Runs a step. If the time or the budget runs out, that becomes the status of the bracket.
template <class Step>
void within_limits(Bracket& bracket, const Step& step) {
  try {
    step();
  } catch (const TimeUp&) {
    bracket.status = Status::time_limit;
  } catch (const BudgetSpent&) {
    bracket.status = Status::budget;
  }
}

/// Runs a step that completes a result, with a little more time and budget than is left. It may
/// still be dropped.
void finish_briefly(const std::function<void()>& step);

/// Every step is exact for generators that rounding has moved, and for no others. This is by how
/// much that can move a cone. The steps may miss that much of P, which lowers the upper end, and of
/// Q, which raises the lower end. What they do find, they find with weights that show its error.
double conditioning_allowance(const Shape& cone, double backward_error);

/// Widens both ends by what rounding and conditioning may hide, and settles the status.
void finish(const Shape& p, const Shape& q, const Request& request, Bracket& bracket);

/// The bracket of a cone that is known to lie in the other.
inline Bracket contained(const Shape& p) {
  Bracket bracket;
  bracket.upper = 0;
  bracket.exact = true;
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
