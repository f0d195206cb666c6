#include "projection/gram_nnls.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {

void GramNnls::start(const Grid<double>& gram, Int q, Int lines) {
  gram_ = &gram;
  q_ = q;
  lines_ = lines;
  support_.clear();
  weights_.clear();
  const Int most = std::min(q, kLargestGramSupport) + 1;
  factor_.reshape(most, q);
  for (auto* row : {&coordinates_, &inverse_diagonal_, &trial_}) row->resize(most);
  gradient_.resize(gram.stride());
  for (Int j = 0; j < lines; ++j) seed(j, 0);
}

bool GramNnls::seed(Int j, double weight) {
  const Int k = size();
  if (k == kLargestGramSupport) return false;
  if (k * q_ > kGramNnlsStretch) checkpoint(k * q_);
  double pivot = (*gram_)[j][j];
  for (Int i = 0; i < k; ++i) {
    trial_[i] = factor_[i][j];
    pivot -= trial_[i] * trial_[i];
  }
  if (!(pivot > kLeastGramPivot)) return false;
  const double inverse = inverse_diagonal_[k] = 1 / std::sqrt(pivot);
  kernels().eliminate(factor_.data(), factor_.stride(), trial_.data(), k, q_, (*gram_)[j], inverse,
                      factor_[k]);
  factor_[k][j] = pivot * inverse;
  support_.push_back(j);
  weights_.push_back(weight);
  return true;
}

// Without one column the factor has one diagonal too many; Givens rotations remove it.
void GramNnls::remove(Int position) {
  support_.erase(support_.begin() + position);
  weights_.erase(weights_.begin() + position);
  const auto rotate = kernels().rotate;
  for (Int k = position; k < size(); ++k) {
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

// By columns from the last, four at a time, which spares most of the loads and stores of x.
void GramNnls::back_substitute(double* x) const {
  std::copy_n(coordinates_.data(), size(), x);
  for (Int end = size(); end > 0; end -= 4) {
    const Int first = std::max<Int>(0, end - 4);
    for (Int k = end - 1; k >= first; --k) {
      const double weight = x[k] *= inverse_diagonal_[k];
      for (Int l = first; l < k; ++l) x[l] -= factor_[l][support_[k]] * weight;
    }
    if (first == 0) break;
    const Int* at = &support_[first];
    const Int columns[4] = {at[0], at[1], at[2], at[3]};
    const double weights[4] = {x[first], x[first + 1], x[first + 2], x[first + 3]};
    for (Int l = first - 1; l >= 0; --l) {
      const double* row = factor_[l];
      x[l] -= (row[columns[0]] * weights[0] + row[columns[1]] * weights[1]) +
              (row[columns[2]] * weights[2] + row[columns[3]] * weights[3]);
    }
  }
}

void GramNnls::restore_feasibility() {
  double* x = trial_.data();
  while (true) {
    back_substitute(x);
    std::copy_n(x, lines_, weights_.data());
    const Int blocking = step_toward(x + lines_, size() - lines_, weights_.data() + lines_);
    if (blocking < 0) return;
    if (size() * q_ > kGramNnlsStretch) checkpoint(size() * q_);
    remove(lines_ + blocking);
  }
}

// The gradient comes from B itself, so that errors in the factor do not enter it.
Int GramNnls::steepest(const double* c) {
  kernels().combine_rows(gram_->data(), gram_->stride(), support_.data(), weights_.data(), size(),
                         q_, c, -1, gradient_.data());
  captured_ = one_norm_ = 0;
  for (Int k = 0; k < size(); ++k) {
    captured_ += weights_[k] * (c[support_[k]] + gradient_[support_[k]]);
    one_norm_ += std::abs(weights_[k]);
    gradient_[support_[k]] = 0;
  }
  return kernels().first_largest(gradient_.data(), q_, 8 * kEpsilon * (1 + one_norm_));
}

/// Adds generator j, and then those that would be steepest next if no weight turned negative.
bool GramNnls::enter(Int j, int count) {
  const double least_slope = gradient_[j] / 16;
  if (!seed(j, 0)) return false;
  do {
    const Int k = size() - 1;
    coordinates_[k] = gradient_[j] * inverse_diagonal_[k];
    if (--count == 0) break;
    kernels().eliminate(factor_[k], 0, &coordinates_[k], 1, q_, gradient_.data(), 1,
                        gradient_.data());
    gradient_[j] = 0;
    j = kernels().first_largest(gradient_.data(), q_, least_slope);
  } while (j >= 0 && seed(j, 0));
  return true;
}

bool GramNnls::solve(const double* c) {
  for (Int k = 0; k < size(); ++k) coordinates_[k] = c[support_[k]];
  for (Int k = 0; k < size(); ++k) {
    const double* row = factor_[k];
    const double coordinate = coordinates_[k] *= inverse_diagonal_[k];
    for (Int l = k + 1; l < size(); ++l) coordinates_[l] -= row[support_[l]] * coordinate;
  }
  Cost cost = 0;
  Int entered = -1;
  int batch = 0;
  for (Int step = 0;; ++step) {
    restore_feasibility();
    const Int j = steepest(c);
    cost += 200 + size() * (q_ + 2 * size());
    // A generator that is steepest twice running has left at once. Alone, it does so only by
    // rounding.
    const bool stuck = j == entered && batch == 1;
    batch = step < 2 || j == entered ? 1 : kEnteringAtOnce;
    const bool going_on = j >= 0 && !stuck && step < 20 + 4 * q_ && enter(j, batch);
    if (!going_on || cost > kGramNnlsStretch) checkpoint(std::exchange(cost, 0));
    if (!going_on) return j < 0;
    entered = j;
  }
}

}  // namespace conedist::detail
