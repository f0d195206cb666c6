#include "solve/gram_path.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/search.hpp"

namespace conedist::detail {
namespace {

/// Angles whose cos² or sin² is below these are left to the general path.
constexpr double kLeastGramCosine = 1e-10;
constexpr double kLeastGramSineSquared = 1e-7;
constexpr double kMaybeObtuse = 0.1;  // cos²
/// The error that the angle of a witness may have, and the width of an obtuse bracket.
constexpr double kWitnessError = 1e-11;
constexpr double kObtuseGap = 1e-8;
/// Nearer to π, inner products do not tell which generator is nearest.
constexpr double kLargestGramAngle = kPi - 0.01;

}  // namespace

void GramPath::solve_convex_case() {
  if (std::exchange(convex_case_done_, true)) return;
  ++bracket_->work.projections;
  bracket_->cap(obtuse_.solve(pair_) + pair_.p->slack);
  const Weights& x = obtuse_.farthest();
  if (x.size() == 0) return;
  const Vector u = pair_.p->combination(x.support, x.values).normalized();
  const Vector v = pair_.q->combination({obtuse_.nearest()}, {1});
  const double angle = angle_between(u, v);
  const bool resolved = angle < kLargestGramAngle && pair_.q->slack <= kWitnessError;
  bracket_->raise(u, resolved ? Nearest{angle, v} : q_->nearest(u));
}

// The angle comes from the vectors themselves, where errors in y enter only to second order. A
// slope that Gram arithmetic cannot see may still hide a gain, in proportion to the weights that it
// takes.
bool GramPath::offer(const GramPoint& point) {
  const GramPair& pair = pair_;
  if (point.cos_squared < kLeastGramCosine) {
    solve_convex_case();
    return false;
  }
  const Vector u = pair.p->combination(point.x.support, point.x.values).normalized();
  const Vector projection = pair.q->combination(point.y.support, point.y.values);
  const double sine = (u - projection).norm();
  const double unseen = 8 * kEpsilon * (1 + point.x.sum() + point.y.sum()) / pair.q->depth;
  if (point.converged && unseen + pair.q->slack * sine <= kWitnessError * sine) {
    const Vector v = projection.normalized();
    bracket_->raise(u, {angle_between(u, v), v});
  } else {
    ++bracket_->work.projections;
    bracket_->raise(u,
                    q_->nearest(u, pair.q->count() == q_->count() ? point.y.support : Indices()));
  }
  return true;
}

bool GramPath::solve(const GramPair& pair, const Polyhedral& q, const Request& request,
                     Bracket& bracket) {
  pair_ = pair;
  q_ = &q;
  bracket_ = &bracket;
  convex_case_done_ = false;
  ProofTask task{request, bracket, [this](const GramPoint& point) { return offer(point); },
                 pair.p->slack, kLeastGramCosine};
  PieceProver& prover = tree_.start(pair, task);
  GramAscent& ascent = prover.ascent();
  const Indices& starts = ascent.farthest(kStarts);
  prover.consider(ascent.climb(starts[0]));
  if (prover.point().cos_squared > 1 - kLeastGramSineSquared) return false;
  // A local maximum this near to π/2 often has an obtuse one beside it, which no sweep would prove.
  // And a floor beyond π/2 needs no more than the convex case.
  if (prover.point().cos_squared < kMaybeObtuse || request.floor >= kRightAngle)
    solve_convex_case();
  const auto unsettled = [&] {
    return !task.abandoned && bracket.lower < kRightAngle && !bracket.closed(request);
  };
  if (request.glance && unsettled()) return true;
  if (request.options.method == Method::local) {
    if (unsettled()) tree_.bound_without_sweeps();
    for (std::size_t k = 1; k < starts.size() && unsettled(); ++k) {
      prover.consider(ascent.climb(starts[k]));
    }
    bracket.status = Status::converged;
  } else if (unsettled()) {
    bracket.status = tree_.run();
  }
  if (unsettled()) solve_convex_case();
  if (!task.abandoned && bracket.lower < kRightAngle) return true;
  return bracket.closed(request) && bracket.upper - bracket.lower <= kObtuseGap;
}

}  // namespace conedist::detail
