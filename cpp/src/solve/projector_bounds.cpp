// For the least or the greatest of many angles: passing over the vectors that cannot have it.
// projection/trial.cpp derives the bounds.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/tuning.hpp"
#include "frames/frame.hpp"
#include "solve/projector.hpp"

namespace conedist::detail {

/// The likely winners first: those whose nearest generator is nearest, or farthest.
void BatchProjector::order_targets() {
  order_.resize(targets_->count);
  std::iota(order_.begin(), order_.end(), 0);
  if (!selective()) return;
  nearest_.resize(targets_->count);
  for (const Int i : order_) {
    const Int j = kernels().first_largest(cosines_[i], count(), 0);
    nearest_[i] = j >= 0 ? cosines_[i][j] : 0;
  }
  const double sign = wanted_ == Wanted::least ? -1 : 1;
  std::sort(order_.begin(), order_.end(), [&](Int a, Int b) {
    return nearest_[a] != nearest_[b] ? sign * nearest_[a] < sign * nearest_[b] : a < b;
  });
}

// From π/2 on nothing is captured. The bar is then below every upper bound, and above the lower
// bound of every vector that is not acute.
void BatchProjector::raise_bar(double angle) {
  const bool least = wanted_ == Wanted::least;
  if (best_ && (least ? angle >= *best_ : angle <= *best_)) return;
  best_ = angle;
  const double cosine = std::max(0.0, std::cos(angle));
  bar_ = cosine * cosine + (least ? -kWinningMargin : kWinningMargin);
}

/// For the greatest angle, the bound is that of the nearest generator alone: its cosine, squared.
bool BatchProjector::loses_at_once(Int target) {
  if (!best_) return false;
  const double cosine = nearest_[target] - error_;
  const bool lost = wanted_ == Wanted::least ? *best_ == 0 : cosine > 0 && cosine * cosine > bar_;
  passed_over_ += lost ? 1 : 0;
  return lost;
}

/// For the least angle, the trial must have the slopes of all generators.
bool BatchProjector::loses(const Trial& trial) {
  if (!best_) return false;
  const bool lost =
      wanted_ == Wanted::greatest
          ? least_captured(trial, error_) > bar_
          : has_heights() && most_captured(trial, heights_.data(), heights_error_) < bar_;
  passed_over_ += lost ? 1 : 0;
  return lost;
}

/// Returns false if it passes the vector over.
bool BatchProjector::run_greedy(bool all_generators) {
  if (best_ && wanted_ == Wanted::greatest) {
    if (!greedy_.advance(kUnlimited, bar_ + kPastTheBar) && loses(greedy_.trial())) return false;
  } else if (best_ && all_generators && has_heights()) {
    for (Int taken = 0, steps = kStepsBeforeBound; !greedy_.advance(steps); steps = taken) {
      if (loses(greedy_.trial())) return false;
      taken += steps;
    }
  }
  greedy_.advance(kUnlimited);
  return true;
}

/// Whether there is an axis that is acute to all generators, which the upper bound needs.
bool BatchProjector::has_heights() {
  if (heights_.empty()) {
    const auto least = [&] { return *std::min_element(heights_.begin(), heights_.end()); };
    heights_along_sum();
    if (count() >= kGeneratorsForAxis && targets_->count >= kVectorsForAxis &&
        !(least() > kPoorHeight)) {
      heights_along(nearest_in_hull(cone_->generators()).direction);
    }
    if (!(least() > heights_error_)) heights_error_ = kInfinity;
  }
  return heights_error_ < kInfinity;
}

/// The axis is shortened by the rounding of its length.
void BatchProjector::heights_along(const Vector& axis) {
  const Int n = cone_->dim();
  checkpoint(count() * n);
  const double length = length_of(axis.data(), n);
  const double shrink = length > error_ ? (1 - 2 * dot_error(n)) / length : 0;
  heights_.resize(count());
  for (Int j = 0; j < count(); ++j) {
    heights_[j] = kernels().f64.dot(generators_[j], axis.data(), n) * (shrink * cone_->scale()[j]);
  }
  heights_error_ = error_;
}

// Let m be the sum of the q generators. Each <h, m> is a sum of q entries of the Gram matrix, and
// so is off by at most qe, where e takes in the rounding of that sum. Together they make |m|²,
// to within q²e.
void BatchProjector::heights_along_sum() {
  const Int q = count();
  if (gram_ == nullptr) {
    heights_along(combination(cone_->doubles(), cone_->scale()));
    return;
  }
  checkpoint(q * q);
  const std::vector<double> ones(q, 1);
  heights_.resize(q);
  kernels().dots(gram_->data(), gram_->stride(), q, q, ones.data(), heights_.data());
  const auto terms = static_cast<double>(q);
  const double error = terms * (error_ + 2 * dot_error(q));
  const double length =
      std::sqrt(std::accumulate(heights_.begin(), heights_.end(), 2 * terms * error));
  for (double& height : heights_) height /= length;
  heights_error_ = std::max(error_, error / length + kEpsilon);
}

}  // namespace conedist::detail
