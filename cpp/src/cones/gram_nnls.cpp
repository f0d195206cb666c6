#include "cones/gram_nnls.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/interrupt.hpp"
#include "cones/nnls.hpp"

namespace conedist::detail {
namespace {

/// The least squared distance of a generator from the span of the others.
constexpr double kLeastPivot = 1e-9;
constexpr Index kLargestSupport = 2048;
/// Work between two checkpoints.
constexpr Cost kStretch = 1 << 16;

}  // namespace

void GramNnls::start(const Grid<double>& gram, Index q, Index lines) {
  gram_ = &gram;
  q_ = q;
  lines_ = lines;
  support_.clear();
  weights_.clear();
  const Index most = std::min(q, kLargestSupport) + 1;
  factor_.reshape(most, q);
  for (auto* row : {&coordinates_, &inverse_diagonal_, &trial_}) row->resize(most);
  gradient_.resize(gram.stride());
  for (Index j = 0; j < lines; ++j) seed(j, 0);
}

bool GramNnls::seed(Index j, double weight) {
  const Index k = size();
  if (k == kLargestSupport) return false;
  if (k * q_ > kStretch) checkpoint(k * q_);
  double pivot = (*gram_)[j][j];
  for (Index i = 0; i < k; ++i) {
    trial_[i] = factor_[i][j];
    pivot -= trial_[i] * trial_[i];
  }
  if (!(pivot > kLeastPivot)) return false;
  const double inverse = inverse_diagonal_[k] = 1 / std::sqrt(pivot);
  kernels().eliminate(factor_.data(), factor_.stride(), trial_.data(), k, q_, (*gram_)[j], inverse,
                      factor_[k]);
  factor_[k][j] = pivot * inverse;
  support_.push_back(j);
  weights_.push_back(weight);
  return true;
}

// Without one column the factor has one diagonal too many; Givens rotations remove it.
void GramNnls::remove(Index position) {
  support_.erase(support_.begin() + position);
  weights_.erase(weights_.begin() + position);
  const auto rotate = kernels().rotate;
  for (Index k = position; k < size(); ++k) {
    const double a = factor_[k][support_[k]];
    const double b = factor_[k + 1][support_[k]];
    inverse_diagonal_[k] = 1 / std::sqrt(a * a + b * b);
    const double c = a * inverse_diagonal_[k];
    const double s = b * inverse_diagonal_[k];
    rotate(factor_[k], factor_[k + 1], q_, c, s);
    const double first = c * coordinates_[k] + s * coordinates_[k + 1];
    coordinates_[k + 1] = c * coordinates_[k + 1] - s * coordinates_[k];
    coordinates_[k] = first;
  }
}

void GramNnls::restore_feasibility() {
  double* x = trial_.data();
  const Index stride = factor_.stride();
  while (true) {
    std::copy_n(coordinates_.data(), size(), x);
    for (Index k = size() - 1; k >= 0; --k) {
      const double* column = factor_.data() + support_[k];
      const double weight = x[k] *= inverse_diagonal_[k];
      for (Index l = k - 1; l >= 0; --l) x[l] -= column[l * stride] * weight;
    }
    std::copy_n(x, lines_, weights_.data());
    const Index blocking = step_toward(x + lines_, size() - lines_, weights_.data() + lines_);
    if (blocking < 0) return;
    if (size() * q_ > kStretch) checkpoint(size() * q_);
    remove(lines_ + blocking);
  }
}

// The gradient comes from B itself, so that errors in the factor do not enter it.
Index GramNnls::steepest(const double* c) {
  kernels().combine_rows(gram_->data(), gram_->stride(), support_.data(), weights_.data(), size(),
                         q_, c, -1, gradient_.data());
  captured_ = weight_sum_ = 0;
  for (Index k = 0; k < size(); ++k) {
    captured_ += weights_[k] * (c[support_[k]] + gradient_[support_[k]]);
    weight_sum_ += std::abs(weights_[k]);
    gradient_[support_[k]] = 0;
  }
  return kernels().first_largest(gradient_.data(), q_, 8 * kEpsilon * (1 + weight_sum_));
}

bool GramNnls::solve(const double* c) {
  for (Index k = 0; k < size(); ++k) coordinates_[k] = c[support_[k]];
  for (Index k = 0; k < size(); ++k) {
    const double* row = factor_[k];
    const double coordinate = coordinates_[k] *= inverse_diagonal_[k];
    for (Index l = k + 1; l < size(); ++l) coordinates_[l] -= row[support_[l]] * coordinate;
  }
  Cost cost = 0;
  Index entered = -1;
  for (Index step = 0;; ++step) {
    restore_feasibility();
    const Index j = steepest(c);
    cost += 200 + size() * (q_ + 2 * size());
    const bool going_on = j >= 0 && j != entered && step < 20 + 4 * q_ && seed(j, 0);
    if (going_on) coordinates_[size() - 1] = gradient_[j] * inverse_diagonal_[size() - 1];
    if (!going_on || cost > kStretch) checkpoint(std::exchange(cost, 0));
    if (!going_on) return j < 0;
    entered = j;
  }
}

}  // namespace conedist::detail
