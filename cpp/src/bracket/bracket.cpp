#include "bracket/bracket.hpp"

#include <utility>

#include "cones/conditioning.hpp"
#include "cones/inequalities.hpp"

namespace conedist::detail {
namespace {

/// Gives a witness to a bracket whose work was stopped before it had one. If not even one
/// projection can be had, any two unit vectors stand beside the lower end 0.
void supply_witness(const Shape& p, const Shape& q, Bracket& bracket) {
  finish_briefly([&] { bracket.raise(p.probe(), q.nearest_or_bound(p.probe())); });
  if (bracket.u.size() == 0) bracket.raise(p.probe(), {0, q.probe()});
}

/// A bound that a witness contradicts by more than this is not down to the last digits.
constexpr double kContradiction = 1e-9;

}  // namespace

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

// With inequalities, the witness and the proof both rest on moved normals, so both ends give way.
void finish(const Shape& p, const Shape& q, const Request& request, Bracket& bracket) {
  const bool stopped = bracket.status == Status::time_limit || bracket.status == Status::budget;
  if (stopped && bracket.u.size() == 0) supply_witness(p, q, bracket);
  const auto allowance = [&](const Shape& missed, const Shape& other) {
    const bool both = other.as<Inequalities>() != nullptr;
    return conditioning_allowance(missed, bracket.backward_error) +
           (both ? conditioning_allowance(other, bracket.backward_error) : 0);
  };
  if (bracket.lower > 0) bracket.lower = std::max(0.0, bracket.lower - allowance(q, p));
  if (bracket.upper < kPi && !bracket.exact) bracket.upper += allowance(p, q);
  bracket.upper = std::min(kPi, bracket.upper + 2 * bracket.rounding);
  if (bracket.lower > bracket.upper + kContradiction) {
    // On cones within rounding of a change in rank, two steps can settle that rank differently.
    bracket.upper = kPi;
    bracket.status = Status::numerical;
  }
  bracket.upper = std::max(bracket.upper, bracket.lower);
  if (bracket.upper - bracket.lower <= request.options.tol) bracket.status = Status::certified;
}

}  // namespace conedist::detail
