#include "bracket/bracket.hpp"

#include <utility>

#include "cones/conditioning.hpp"

namespace conedist::detail {

void Bracket::merge(Bracket later) {
  if (later.u.size() > 0 && (u.size() == 0 || later.lower >= lower)) {
    lower = later.lower;
    u = std::move(later.u);
    v = std::move(later.v);
  }
  cap(later.upper);
  rounding = std::max(rounding, later.rounding);
  backward_error = std::max(backward_error, later.backward_error);
  status = later.status;
  work.projections += later.work.projections;
  work.iterations += later.work.iterations;
  work.sdp_iterations += later.work.sdp_iterations;
  work.nodes += later.work.nodes;
}

// All steps after a deadline share one period of grace, since it counts from that deadline.
// Each also gets a little work, so that small cones have their witness on the slowest machine.
void finish_briefly(const std::function<void()>& step) {
  constexpr double kGraceSeconds = 0.3;
  constexpr Cost kLeastWork = 100'000'000;
  constexpr Cost kGraceWork = 1'000'000'000;
  const Deadline extended(Deadline::seconds_left() + kGraceSeconds, kLeastWork);
  const Budget budget(std::max(Budget::left(), kGraceWork));
  Bracket unused;
  within_limits(unused, step);
}

double conditioning_allowance(const Shape& cone, double backward_error) {
  constexpr double kGeneratorError = 8 * kEpsilon;
  double condition = kWorstCondition;
  finish_briefly([&] { condition = cone.condition(); });
  return condition > kWellConditioned ? (kGeneratorError + backward_error) * condition : 0;
}

}  // namespace conedist::detail
