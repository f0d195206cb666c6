// Projection on a cone with too many generators for a Gram matrix. In each round a vector is
// projected on a working set: its support so far, and the steepest of the other generators. One
// product of all the residuals with all generators then gives the next slopes.
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "solve/projector.hpp"

namespace conedist::detail {

void BatchProjector::project_in_rounds(const Int* targets, Int vectors) {
  pending_.resize(vectors);
  for (Int i = 0; i < vectors; ++i) pending_[i] = {targets[i], {}, {}, {}};
  residuals_.reshape(vectors, cone_->dim());
  for (int round = 0; vectors > 0; ++round) {
    Int kept = 0;
    for (Int i = 0; i < vectors; ++i) {
      double* slopes = round == 0 ? cosines_[pending_[i].target] : slopes_[i];
      if (improve(pending_[i], slopes, round == kMostProjectorRounds, residuals_[kept])) {
        std::swap(pending_[kept++], pending_[i]);
      }
    }
    vectors = kept;
    starts_.clear();
    for (Int i = 0; i < vectors; ++i) starts_.push_back(residuals_[i]);
    if (vectors > 0) unit_products(starts_.data(), nullptr, vectors, slopes_);
  }
}

/// The support, and then the steepest generators.
void BatchProjector::choose_working_set(const Pending& pending, double* slopes) {
  const auto size = static_cast<Int>(pending.support.size());
  const Int most = std::max(std::min(kNewGenerators, 2 * cone_->dim()), size);
  for (const Int j : pending.support) slopes[j] = 0;
  const auto steeper = [&](Int a, Int b) {
    return slopes[a] != slopes[b] ? slopes[a] > slopes[b] : a < b;
  };
  const auto keep_steepest = [&] {
    std::nth_element(working_.begin(), working_.begin() + most - 1, working_.end(), steeper);
    working_.resize(most);
    return slopes[working_.back()];
  };
  working_.clear();
  double least = kNoSlope * pending.sides.sine;
  for (Int j = 0, q = count(); j < q; ++j) {
    if (!(slopes[j] > least)) continue;
    working_.push_back(j);
    if (static_cast<Int>(working_.size()) == 3 * most) least = keep_steepest();
  }
  if (static_cast<Int>(working_.size()) > most) keep_steepest();
  working_.insert(working_.begin(), pending.support.begin(), pending.support.end());
}

void BatchProjector::bind_working_set(Int target) {
  const auto m = static_cast<Int>(working_.size());
  const double* scale = &cone_->scale()[0];
  starts_.clear();
  for (const Int j : working_) starts_.push_back(generators_[j]);
  Grid<double>& gram = working_gram_;
  cross_in_bands(starts_.data(), m, starts_.data(), m, cone_->dim(), true, gram);
  working_cosines_.zeros(1, m);
  for (Int i = 0; i < m; ++i) {
    working_cosines_[0][i] = cosines_[target][working_[i]];
    gram[i][i] = 1;
    for (Int j = i + 1; j < m; ++j) {
      gram[j][i] = gram[i][j] *= scale[working_[i]] * scale[working_[j]];
    }
    std::fill(gram[i] + m, gram[i] + round_up(m, kBlock), 0.0);
  }
  greedy_.bind(gram, m, cone_->dim());
}

/// One round. Returns whether the vector needs another, and then leaves its residual.
bool BatchProjector::improve(Pending& pending, double* slopes, bool last, double* residual) {
  const Int target = pending.target;
  const auto seeds = static_cast<Int>(pending.support.size());
  if (loses_at_once(target) || loses({cosines_[target], slopes, count(), pending.support.data(),
                                      pending.weights.data(), seeds})) {
    return false;
  }
  choose_working_set(pending, slopes);
  found_.support = pending.support;
  found_.weights = pending.weights;
  if (static_cast<Int>(working_.size()) == seeds) {
    if (seeds > 0) {
      settle(target, std::atan2(pending.sides.sine, pending.sides.cosine));
    } else if (!settle_polar(target)) {
      settle_by_factorisation(target);
    }
    return false;
  }
  bind_working_set(target);
  greedy_.start(working_cosines_[0], seeds);
  if (!run_greedy(false)) return false;
  const Trial trial = greedy_.trial();
  found_.support.clear();
  for (Int k = 0; k < trial.size; ++k) found_.support.push_back(working_[trial.support[k]]);
  found_.weights.assign(trial.weights, trial.weights + trial.size);
  const bool moved =
      std::any_of(trial.support, trial.support + trial.size, [&](Int j) { return j >= seeds; });
  const bool sound = greedy_.inverse_norm() < kLargestInverseNorm;
  const std::optional<Sides> sides =
      moved && sound && !last ? correct(target, greedy_, residual) : std::nullopt;
  if (!sides) {
    settle_by_factorisation(target);
    return false;
  }
  if (sides->sine == 0) {
    settle(target, 0);
    return false;
  }
  pending.sides = *sides;
  pending.support = found_.support;
  pending.weights = found_.weights;
  return true;
}

}  // namespace conedist::detail
