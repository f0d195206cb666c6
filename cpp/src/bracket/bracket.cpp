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

void finish_briefly(const std::function<void()>& step) {
  constexpr Cost kGrace = 100'000'000;  // about a tenth of a second
  Bracket unused;
  within_limits(unused, step);
  if (unused.status != Status::time_limit && unused.status != Status::budget) return;
  const Deadline none(kInfinity);
  const Budget grace(kGrace);
  within_limits(unused, step);
}

double conditioning_allowance(const Shape& p, const Shape& q, double backward_error) {
  constexpr double kGeneratorError = 8 * kEpsilon;
  double condition = 0;
  for (const Shape* cone : {&p, &q}) {
    double own = kWorstCondition;
    finish_briefly([&] { own = cone->condition(); });
    if (own > kWellConditioned) condition += own;
  }
  return (kGeneratorError + backward_error) * condition;
}

}  // namespace conedist::detail
