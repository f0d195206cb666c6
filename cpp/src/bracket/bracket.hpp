// The interval around Θ(P, Q) that every step narrows, and what is asked of the steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/linalg.hpp"
#include "conedist/conedist.hpp"
#include "cones/shape.hpp"

namespace conedist::detail {

class Master;

struct Request {
  const Options& options;
  /// Whether the caller wants u and v.
  bool witness = false;
  /// Values of Θ below this are of no interest: the other direction of Dis_inf has reached it,
  /// or they are below a threshold.
  double floor = 0;
  /// Stands in for NLopt in Kelley's loop.
  Master* master = nullptr;
  /// Whether a quick lower end is enough, because the angle will be asked for again.
  bool glance = false;
  /// A lower end above this answers the question.
  double ceiling = kInfinity;

  /// The same question with other options, for a step that needs its witnesses.
  [[nodiscard]] Request with(const Options& others) const {
    return {others, true, floor, master, glance, ceiling};
  }
};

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
inline double formula_error(Int dim) { return 8 * dot_error(dim); }

Work& operator+=(Work& total, const Work& more);

/// The lower end only rises, by `raise`, and the upper end only falls, by `cap`.
class Bracket {
 public:
  [[nodiscard]] double lower() const { return lower_; }
  [[nodiscard]] double upper() const { return upper_; }
  /// The witnesses of the lower end; empty before the first, or if nobody wants them.
  [[nodiscard]] const Vector& u() const { return u_; }
  [[nodiscard]] const Vector& v() const { return v_; }
  [[nodiscard]] bool has_witness() const { return u_.size() > 0; }

  /// Takes a unit vector of P and its angle to Q, if that is the largest so far.
  bool raise(const Vector& from, const Nearest& to);
  /// Takes a proved upper bound. NaN is ignored.
  void cap(double angle) {
    if (angle < upper_) upper_ = angle;
  }
  /// Takes a proved bound on dist(u, Q) over the unit vectors of a cone within `slack` of P.
  void cap_sine(double sine, double slack = 0) {
    if (sine < 1 - kEpsilon) cap(std::asin(sine * (1 + kEpsilon)) * (1 + kEpsilon) + slack);
  }
  /// Takes P to lie in Q by their definitions alone, so that no rounding widens the bracket.
  void cap_by_definition(const Shape& p);

  /// Raises and caps by a bracket on an angle that is within `slack` of this one. Its errors count
  /// for both; the cap also takes its work, and why that ended.
  void raise(const Bracket& other, double slack = 0);
  void cap(const Bracket& other, double slack = 0);
  /// The same for a result, whose ends allow for its errors already.
  void cap(const AngleResult& other, double slack = 0);

  /// Takes the errors of a projection that either end may rest on. The result allows for the
  /// largest of each kind.
  void allow_for(double rounding, double backward_error = 0) {
    rounding_ = std::max(rounding_, rounding);
    backward_error_ = std::max(backward_error_, backward_error);
  }
  [[nodiscard]] double rounding() const { return rounding_; }
  void allow_for(const Nearest& found) { allow_for(found.rounding, found.backward_error); }

  /// Tells why the work ended, should the bracket stay open. With no reason, it is rounding.
  void stop(Status reason) {
    const bool told = reason != Status::certified && reason != Status::numerical;
    reason_ = told ? std::optional(reason) : std::nullopt;
  }
  [[nodiscard]] std::optional<Status> reason() const { return reason_; }

  /// The angle that the upper end has to come within `tol` of.
  [[nodiscard]] double level(const Request& request) const {
    return std::max(lower_, request.floor);
  }
  [[nodiscard]] bool closed(const Request& request) const {
    return lower_ > request.ceiling || upper_ - level(request) <= request.options.tol;
  }

  /// At least how much wider than the bracket its result would be now.
  [[nodiscard]] double widening(const Shape& p, const Shape& q) const;
  /// Widens both ends by what rounding and conditioning may hide, and settles the status.
  [[nodiscard]] AngleResult result(const Shape& p, const Shape& q, double tol) const;

  Work work;

 private:
  double lower_ = 0;
  double upper_ = kPi;
  double rounding_ = 0;
  double backward_error_ = 0;
  Vector u_, v_;
  bool by_definition_ = false;
  std::optional<Status> reason_;
};

inline Vector vector_of(const std::vector<double>& entries) {
  return vector_of(entries.data(), static_cast<Int>(entries.size()));
}

/// Runs a step. If the time or the budget runs out, that becomes the bracket's reason to stop.
template <class Step>
void within_limits(Bracket& bracket, const Step& step) {
  try {
    step();
  } catch (const TimeUp&) {
    bracket.stop(Status::time_limit);
  } catch (const BudgetSpent&) {
    bracket.stop(Status::budget);
  }
}

/// Runs a step that completes a result, with a little more time and budget than is left. It may
/// still be dropped.
void finish_briefly(const std::function<void()>& step);

/// Closes the bracket of a pair whose farthest unit vector u is known.
inline void attain(const Vector& u, const Shape& q, Bracket& bracket) {
  bracket.raise(u, q.nearest(u));
  bracket.cap(bracket.lower() + formula_error(q.dim()));
}

}  // namespace conedist::detail
