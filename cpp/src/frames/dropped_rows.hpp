// By how much a pointed cone shrinks, as rows that are mixtures of others are dropped one by one.
//
// Let h_i > 0 be the height of row g_i along a unit axis, K the cone that is left at the end, and
// δ_i = dist(g_i, K) / h_i. If g_i = Σ w_j g_j + r with w >= 0, then Σ w_j h_j <= h_i + |r|. So
// with e_i = |r| / h_i,
//
//   1 + δ_i <= (1 + e_i) (1 + the largest δ_j of the mixture).
//
// A row of the mixture may be dropped later, so 1 + δ is at most the exponential of the largest sum
// of e along such a chain. A unit vector Σ x_i g_i has Σ x_i h_i <= 1, and so is within δ of K.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/linalg.hpp"

namespace conedist::detail {

class DroppedRows {
 public:
  /// No height is larger than the true one. A row of height 0 cannot be dropped within any bound.
  explicit DroppedRows(Vector heights)
      : heights_(std::move(heights)), chains_(Vector::Zero(heights_.size())) {}

  /// Drops row i for a mixture of rows that are still there. `distance` is the length of what that
  /// leaves of it, computed from the weights: a sum of so many terms, each rounded once or twice.
  void drop(Int i, const Indices& mixture, const double* weights, double distance) {
    const auto count = static_cast<Int>(mixture.size());
    const double rounding = dot_error(count) * std::accumulate(weights, weights + count, 1.0);
    const double chain = chains_[i] + (distance + rounding) / heights_[i];
    for (const Int j : mixture) chains_[j] = std::max(chains_[j], chain);
    longest_ = std::max(longest_, chain);
  }

  /// Every unit vector of the first cone is within this angle of the one that is left.
  [[nodiscard]] double slack() const {
    const double sine = std::expm1(longest_);
    return sine < 1 ? std::asin(sine) : kPi;
  }

 private:
  Vector heights_;
  Vector chains_;  // the largest sum of e over the chains that lead to each row
  double longest_ = 0;
};

}  // namespace conedist::detail
