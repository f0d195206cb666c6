#include "solve/transcript.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/tuning.hpp"
#include "solve/steps.hpp"

namespace conedist::detail {
namespace {

class TranscribedProblem final : public Problem {
 public:
  TranscribedProblem(const GramPair& pair, Bracket& bracket) : pair_(pair), bracket_(bracket) {}

  Division divide() override { return {1, 0, 0, kLeastFrameCosSquared}; }
  GramPair part(Int /*number*/) override { return pair_; }

  bool offer(const GramCone& p, const GramPoint& point) override {
    if (point.cos_squared < kLeastFrameCosSquared) return false;
    bracket_.raise(p.combination(point.x.support, point.x.values).normalized(),
                   {std::acos(std::sqrt(std::min(point.cos_squared, 1.0))), {}});
    return true;
  }

 private:
  GramPair pair_;
  Bracket& bracket_;
};

}  // namespace

std::optional<Transcript> transcribe(const Frame& p, const Frame& q, const Claim& claim,
                                     Options options) {
  const Deadline deadline(options.time_limit);
  const Budget budget(options.method == Method::global ? kUnlimited
                                                       : kTranscriptBudgets * kAutomaticBudget);
  options.tol = claim.gap / kGapShare;
  Bracket bracket;
  bracket.raise(claim.u, {claim.angle, {}});
  Record record{{}, claim.most_numbers};
  within_limits(bracket, [&] {
    const GramCone own = gram_cone_of(p.lines, p.rays);
    const Matrix rays = claim.polar ? opposite_rows(q.rays) : q.rays;  // the normals of the polar
    const GramCone other = gram_cone_of(q.lines, rays);
    CrossGram products;
    TranscribedProblem problem(
        claim.polar ? products.multiply_polar(own, other) : products.multiply(own, other), bracket);
    Steps().run(problem, {options}, bracket, &record);
  });
  if (record.entries.empty()) return {};
  return Transcript{std::move(record), bracket.u(), bracket.lower()};
}

}  // namespace conedist::detail
