#include "polyhedral/gram_nnls.hpp"

#include <algorithm>
#include <cmath>

#include "cones/nnls.hpp"

namespace conedist::detail {
namespace {

/// The least squared distance of a generator from the span of the others.
constexpr double kLeastPivot = 1e-9;
constexpr Index kLargestSupport = 512;

}  // namespace

void GramNnls::start(const Grid<double>& gram, Index q) {
  gram_ = &gram;
  q_ = q;
  support_.clear();
  weights_.clear();
  const Index most = std::min(q, kLargestSupport) + 1;
  factor_.reshape(most, most);
  inverse_diagonal_.resize(most);
  trial_.resize(most);
  gradient_.resize(gram.stride());
}

bool GramNnls::seed(Index j, double weight) {
  const Index k = size();
  if (k == kLargestSupport) return false;
  const double* column = (*gram_)[j];
  double* row = factor_[k];
  double pivot = 1;
  for (Index i = 0; i < k; ++i) {
    const double* earlier = factor_[i];
    double entry = column[support_[i]];
    for (Index l = 0; l < i; ++l) entry -= earlier[l] * row[l];
    row[i] = entry * inverse_diagonal_[i];
    pivot -= row[i] * row[i];
  }
  if (!(pivot > kLeastPivot)) return false;
  row[k] = std::sqrt(pivot);
  inverse_diagonal_[k] = 1 / row[k];
  support_.push_back(j);
  weights_.push_back(weight);
  return true;
}

// Without one row the factor has one diagonal too many; Givens rotations remove it.
void GramNnls::remove(Index position) {
  support_.erase(support_.begin() + position);
  weights_.erase(weights_.begin() + position);
  for (Index k = position; k < size(); ++k) std::copy_n(factor_[k + 1], k + 2, factor_[k]);
  for (Index k = position; k < size(); ++k) {
    const double a = factor_[k][k];
    const double b = factor_[k][k + 1];
    inverse_diagonal_[k] = 1 / std::sqrt(a * a + b * b);
    const double c = a * inverse_diagonal_[k];
    const double s = b * inverse_diagonal_[k];
    for (Index later = k; later < size(); ++later) {
      double* pair = factor_[later] + k;
      const double first = c * pair[0] + s * pair[1];
      pair[1] = c * pair[1] - s * pair[0];
      pair[0] = first;
    }
  }
}

void GramNnls::restore_feasibility(const double* c) {
  double* x = trial_.data();
  while (true) {
    for (Index k = 0; k < size(); ++k) {
      const double* row = factor_[k];
      double entry = c[support_[k]];
      for (Index l = 0; l < k; ++l) entry -= row[l] * x[l];
      x[k] = entry * inverse_diagonal_[k];
    }
    for (Index k = size() - 1; k >= 0; --k) {
      const double* row = factor_[k];
      const double weight = x[k] *= inverse_diagonal_[k];
      for (Index l = 0; l < k; ++l) x[l] -= row[l] * weight;
    }
    const Index blocking = step_toward(x, size(), weights_.data());
    if (blocking < 0) return;
    remove(blocking);
  }
}

bool GramNnls::solve(const double* c) {
  const auto combine = kernels().combine;
  const Index width = gram_->stride();
  for (Index step = 0; step < 20 + 4 * q_; ++step) {
    restore_feasibility(c);
    std::copy_n(c, width, gradient_.data());
    for (Index k = 0; k < size(); ++k) {
      combine((*gram_)[support_[k]], width, 1, width, &weights_[k], -1, gradient_.data());
    }
    captured_ = weight_sum_ = 0;
    for (Index k = 0; k < size(); ++k) {
      captured_ += weights_[k] * (c[support_[k]] + gradient_[support_[k]]);
      weight_sum_ += weights_[k];
      gradient_[support_[k]] = 0;
    }
    Index steepest = -1;
    double slope = 8 * kEpsilon * (1 + weight_sum_);
    for (Index j = 0; j < q_; ++j) {
      if (gradient_[j] > slope) {
        slope = gradient_[j];
        steepest = j;
      }
    }
    if (steepest < 0) return true;
    if (!seed(steepest, 0)) return false;
  }
  return false;
}

}  // namespace conedist::detail
