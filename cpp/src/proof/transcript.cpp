#include "proof/transcript.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "proof/branching.hpp"

namespace conedist::detail {
namespace {

/// A point with a smaller cos² is at a right angle, which no sweep can bound.
constexpr double kRightAngleCosSquared = 1e-13;
/// Other frames give another tree than the solve had, so there is room for one twice as large.
constexpr Cost kMostWork = 2 * kAutomaticBudget;
constexpr std::int64_t kMostPieces = 8000;

}  // namespace

std::optional<Transcript> transcribe(const Frame& p, const Frame& q, const Claim& claim,
                                     const Options& options) {
  const Deadline deadline(options.time_limit);
  const bool global = options.method == Method::global;
  const Budget budget(global ? kUnlimited : kMostWork);
  const GramFrame own = gram_frame_of(p.lines, p.rays);
  const Matrix rays = claim.polar ? opposite_rows(q.rays) : q.rays;  // the normals of the polar
  const GramFrame other = gram_frame_of(q.lines, rays);
  Bracket bracket;
  bracket.lower = claim.angle;
  bracket.u = claim.u;
  const auto offer = [&](const GramPoint& point) {
    if (point.cos_squared < kRightAngleCosSquared) return false;
    bracket.lower = std::acos(std::sqrt(std::min(point.cos_squared, 1.0)));
    bracket.u = own.combination(point.x.support, point.x.values).normalized();
    return true;
  };
  std::vector<Entry> entries;
  Index numbers = 0;
  const auto write = [&](PieceProver& prover, const Piece* piece, const Cut* cut) {
    if (piece == nullptr) {
      entries.clear();
      numbers = 0;
    }
    if (!global && bracket.work.nodes > kMostPieces) throw BudgetSpent{};
    Entry& entry = entries.emplace_back();
    if (cut != nullptr) {
      entry.cut = *cut;
      return;
    }
    entry = {std::nullopt, prover.form().gamma(), prover.form().epsilon(), prover.multipliers()};
    numbers += entry.multipliers.size() / 2;
    if (numbers > claim.most_numbers) throw BudgetSpent{};
  };

  const Request request{options};
  ProofTask task{request, bracket, offer, 0, kRightAngleCosSquared};
  CrossGram products;
  BranchAndBound tree;
  bool proved = false;
  within_limits(bracket, [&] {
    PieceProver& prover = tree.start(
        claim.polar ? products.multiply_polar(own, other) : products.multiply(own, other), task);
    GramAscent& ascent = prover.ascent();
    prover.consider(ascent.climb(claim.u));
    prover.consider(ascent.climb(ascent.farthest(1)[0]));
    proved = tree.run_observed(claim.gap, write);
  });
  if (!proved) return {};
  return Transcript{std::move(entries), bracket.u, bracket.lower};
}

}  // namespace conedist::detail
