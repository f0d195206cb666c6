#include "solve/steps.hpp"

#include <algorithm>
#include <cmath>

#include "base/tuning.hpp"
#include "local/coordinate_steps.hpp"

namespace conedist::detail {
namespace {

bool is_open(const Request& request, const Bracket& bracket) {
  return !bracket.closed(request) && bracket.lower() < kRightAngle;
}

/// The upper ends that need no sweep. They are all that Method::local has.
void cap_cheaply(Problem& problem, const Request& request, Bracket& bracket) {
  if (!bracket.closed(request) && bracket.lower() < kWidestForResiduals) problem.cap_by_residuals();
  if (!bracket.closed(request) && bracket.upper() >= kRightAngle) problem.solve_convex_case();
}

}  // namespace

bool Steps::take_steps(Problem& problem, const Request& request, Bracket& bracket, Record* record) {
  const bool local = request.options.method == Method::local;
  problem.scan_generators();  // step 1
  if (problem.in_coordinates()) {
    if (!bracket.closed(request)) problem.solve_convex_case();      // step 3
    if (is_open(request, bracket)) problem.climb_in_coordinates();  // step 2
    if (local) return true;
  }
  if (bracket.has_witness() && !is_open(request, bracket)) return true;

  const Problem::Division division = problem.divide();
  Options options = request.options;
  if (division.reserve < options.tol / 2) options.tol -= division.reserve;
  const Request tighter = request.with(options);
  // An ascent can stop as soon as it is clearly above the ceiling.
  const double enough = std::pow(std::cos(std::min(request.ceiling, kRightAngle)), 2);
  const double least = std::max(division.least_cos_squared, enough - kCeilingLead);
  const auto answered = [&] { return bracket.lower() > request.ceiling; };
  double upper = division.parts > 0 ? 0 : kPi;
  for (Int number = 0; number < division.parts; ++number) {
    const GramPair pair = problem.part(number);
    const auto offer = [&](const GramPoint& point) {
      return problem.offer(*pair.p, point) && !answered();
    };
    ProofTask task{tighter, bracket, offer, division.slack, least};
    if (division.parts > 1) task.part_upper = bracket.upper();
    take_steps_on_part(problem, pair, task, record);
    if (task.abandoned) return answered();
    upper = std::max(upper, task.upper());
  }
  bracket.cap(upper);
  return true;
}

void Steps::take_steps_on_part(Problem& problem, const GramPair& pair, ProofTask& task,
                               Record* record) {
  const Request& request = task.request;
  Bracket& bracket = task.bracket;
  const bool local = request.options.method == Method::local;
  const Int rays = pair.p->count() + pair.q->count();
  const auto open = [&] {
    return !task.abandoned && !task.closed() && bracket.lower() < kRightAngle;
  };
  PieceProver& prover = tree_.start(pair, task, record);

  // Step 2: the ascent.
  Int starts = std::clamp<Int>(rays / kRaysPerStart, 1, kAscentStarts);
  if (local && !request.glance) {
    starts = kAscentStarts + std::min(kAscentStarts, rays / kRaysPerFurtherStart);
  } else if (request.ceiling < kInfinity) {
    starts = 1;  // a missed maximum matters only if it is above the threshold
  }
  prover.consider(prover.ascent().climb(bracket.u()));
  prover.consider(prover.ascent().climb_from_farthest(starts, local));

  // Step 3: obtuse and right angles.
  if (!task.abandoned && task.level() > kMaybeObtuse) problem.solve_convex_case();
  // Without the rough ascent's many starts, Method::local needs the start of the sweeps to find its
  // way.
  if (local && !request.glance && open() && !prover.ascent().has_run_roughly())
    tree_.try_without_sweeps();
  if (local || !open()) return;

  // Step 4: the sweeps. Where they could be stopped, the cheap upper ends come first.
  if (rays >= kRaysOfSlowSweeps && tree_.first_form() == Form::face)
    cap_cheaply(problem, request, bracket);
  if (!open()) return;
  tree_.sweep_whole();

  // Step 5: branching, and again the cheap upper ends first.
  if (open()) cap_cheaply(problem, request, bracket);
  if (bracket.lower() < kRightAngle) tree_.branch();
}

bool Steps::run(Problem& problem, const Request& request, Bracket& bracket, Record* record) {
  const bool local = request.options.method == Method::local;
  bool accepted = true;
  within_limits(bracket, [&] { accepted = take_steps(problem, request, bracket, record); });
  if (accepted && !request.glance && is_open(request, bracket)) {
    finish_briefly([&] {
      cap_cheaply(problem, request, bracket);
      if (!local && is_open(request, bracket)) problem.cap_by_residuals();
    });
  }
  if (local && !bracket.reason()) bracket.stop(Status::converged);
  return accepted;
}

}  // namespace conedist::detail
