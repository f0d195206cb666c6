#include "projection/block_nnls.hpp"

#include <algorithm>

#include "base/blocked.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

bool BlockNnls::suits(const Grid<double>& gram, Int count, Int dim) {
  if (count < kBlockLeastCount || 2 * count > 3 * dim) return false;
  double overlap = 0;
  for (Int k = 0; k < kBlockSample; ++k) {
    const double* row = gram[k * count / kBlockSample];
    overlap += kernels().f64.dot(row, row, count);
  }
  return overlap < kBlockOverlap * kBlockSample;
}

void BlockNnls::bind(const Grid<double>& gram, const Grid<float>& rough_gram, Int count) {
  gram_ = &gram;
  rough_gram_ = &rough_gram;
  count_ = count;
  support_.resize(count);
  weights_.resize(count);
  slopes_.resize(round_up(count, kLanes));
}

// Always in kLanes columns, so that each lane runs through the same instructions.
void BlockNnls::guess(const double* const* cosines, Int vectors) {
  const Int rows = round_up(count_, 4);
  rough_cosines_.zeros(rows, kLanes);
  guesses_.reshape(rows, kLanes);
  for (Int lane = 0; lane < vectors; ++lane) {
    const double* c = lanes_[lane] = cosines[lane];
    float* column = rough_cosines_.data() + lane;
    for (Int j = 0; j < count_; ++j) column[j * kLanes] = static_cast<float>(c[j]);
  }
  checkpoint(kGuessPasses * rows * rows);
  kernels().f32.rough_projections(rough_gram_->data(), rough_gram_->stride(), rows,
                                  rough_cosines_.data(), kLanes, kGuessPasses, guesses_.data());
}

void BlockNnls::start(Int lane) {
  cosines_ = lanes_[lane];
  const float* column = guesses_.data() + lane;
  Int size = 0;
  for (Int j = 0; j < count_; ++j) {
    const float weight = column[j * kLanes];
    support_[size] = j;
    weights_[size] = weight;
    size += static_cast<Int>(weight > 0) & static_cast<Int>(weight < 1e30F);
  }
  size_ = size;
  slopes_known_ = false;
}

Trial BlockNnls::trial() {
  if (!slopes_known_) {
    kernels().combine_rows(gram_->data(), gram_->stride(), support_.data(), weights_.data(), size_,
                           round_up(count_, kBlock), cosines_, -1, slopes_.data());
  }
  slopes_known_ = true;
  return {cosines_, slopes_.data(), count_, support_.data(), weights_.data(), size_};
}

// With c as one more column, the factorisation does the forward substitution too.
bool BlockNnls::solve_on_support() {
  const Int size = size_;
  const Int* support = support_.data();
  const Int width = round_up(size + 1, kBlock);
  factor_.reshape(round_up(size, kRowsGathered), width);
  // Several rows share the load of each index. Rows past the last repeat it, and are not used.
  for (Int first = 0; first < size; first += kRowsGathered) {
    const double* from[kRowsGathered];
    double* to[kRowsGathered];
#pragma GCC unroll 4
    for (Int t = 0; t < kRowsGathered; ++t) {
      const Int j = support[std::min(first + t, size - 1)];
      from[t] = (*gram_)[j];
      to[t] = factor_[first + t];
      std::fill_n(to[t] + first / kBlock * kBlock, kBlock, 0.0);
      std::fill_n(to[t] + width - kBlock, kBlock, 0.0);
      to[t][size] = cosines_[j];
    }
    for (Int l = first; l < size; ++l) {
      const Int j = support[l];
#pragma GCC unroll 4
      for (Int t = 0; t < kRowsGathered; ++t) to[t][l] = from[t][j];
    }
  }
  if (factorise(factor_, size, width) < size) return false;
  for (Int k = 0; k < size; ++k) {
    if (!(factor_[k][k] > kBlockHeight)) return false;
    weights_[k] = factor_[k][size];
  }
  kernels().back_substitute(factor_.data(), factor_.stride(), size, weights_.data());
  slopes_known_ = false;
  return true;
}

/// Weights that are not positive leave, and slopes that are enter. Returns whether any did.
bool BlockNnls::change_sides() {
  const double* slopes = trial().slopes;
  entering_.clear();
  const Int first = kernels().first_largest(slopes, count_, kBlockSlope) < 0 ? count_ : 0;
  for (Int j = first; j < count_; ++j) {
    if (!(slopes[j] > kBlockSlope)) continue;
    const auto end = support_.begin() + size_;
    if (std::find(support_.begin(), end, j) == end) entering_.push_back(j);
  }
  Int kept = 0;
  for (Int k = 0; k < size_; ++k) {
    if (weights_[k] > kBlockSlope / 2) support_[kept++] = support_[k];
  }
  if (kept == size_ && entering_.empty()) return false;
  std::copy(entering_.begin(), entering_.end(), support_.begin() + kept);
  size_ = kept + static_cast<Int>(entering_.size());
  return true;
}

bool BlockNnls::solve() {
  for (int round = 0; round < kBlockRounds && solve_on_support(); ++round) {
    if (!change_sides()) return true;
  }
  return false;
}

void BlockNnls::apply_inverse(double* x) {
  for (Int k = 0; k < size_; ++k) {
    const double* row = factor_[k];
    const double coordinate = x[k] /= row[k];
    for (Int l = k + 1; l < size_; ++l) x[l] -= row[l] * coordinate;
  }
  kernels().back_substitute(factor_.data(), factor_.stride(), size_, x);
}

double BlockNnls::inverse_norm() const { return kBlockInverseNorm; }

}  // namespace conedist::detail
