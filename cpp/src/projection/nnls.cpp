#include "projection/nnls.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

double norm(const Vector& x) { return std::sqrt(kernels().f64.dot(x.data(), x.data(), x.size())); }

}  // namespace

Int step_toward(const double* trial, Int count, double* weights) {
  Int blocking = -1;
  double step = kInfinity;
  for (Int k = 0; k < count; ++k) {
    if (trial[k] > 0) continue;
    const double reach = weights[k] > 0 ? weights[k] / (weights[k] - trial[k]) : 0;
    if (reach < step) {
      step = reach;
      blocking = k;
    }
  }
  for (Int k = 0; k < count; ++k) {
    weights[k] = blocking < 0 ? trial[k] : weights[k] + step * (trial[k] - weights[k]);
  }
  return blocking;
}

Nnls::Nnls(const MatrixMap& rows, const Vector* scale)
    : rows_(rows),
      scale_(scale),
      state_(rows.rows(), State::free),
      gradient_(Vector::Zero(rows.rows())) {
  const Int most = std::min(rows.rows(), rows.cols()) + 1;
  for (Vector* vector : {&coordinates_, &weights_, &trial_, &scratch_}) vector->setZero(most);
  const Int room = std::min<Int>(most, 32);
  basis_.resize(room, rows.cols());
  factor_.setZero(room, room);
  entering_.resize(rows.cols());
}

void Nnls::reset(const Indices& start) {
  for (const Int j : support_) state_[j] = State::free;
  support_.clear();
  residual_.setZero(rows_.cols());
  for (const Int j : start) {
    if (append(j, -1)) weights_[size() - 1] = 1;
    if (cost_ > kNnlsStretch) checkpoint(std::exchange(cost_, 0));
  }
}

Vector Nnls::projection() const { return combination(basis(), coordinates_); }

Vector Nnls::all_weights() const {
  Vector all = Vector::Zero(rows_.rows());
  for (Int k = 0; k < size(); ++k) all[support_[k]] = weights_[k];
  return all;
}

double Nnls::unresolved() const {
  double slope = 0;
  for (Int j = 0; j < rows_.rows(); ++j) {
    if (state_[j] != State::supporting) slope = std::max(slope, gradient_[j]);
  }
  const double length = norm(residual_);
  return length > 0 ? std::min(slope / length, kRankTolerance) : 0;
}

// Gram-Schmidt, repeated while it cancels much, so that what is left is orthogonal to the support
// relative to its own length.
void Nnls::remove_span(Vector& x, double* coordinates) {
  const Kernels& kernel = kernels();
  const Int n = x.size();
  std::fill_n(coordinates, size(), 0.0);
  double before = norm(x);
  for (int pass = 0; pass < 3 && size() > 0; ++pass) {
    cost_ += 2 * size() * n;
    kernel.dots(basis_.data(), n, size(), n, x.data(), scratch_.data());
    kernel.combine(basis_.data(), n, size(), n, scratch_.data(), -1, x.data());
    for (Int k = 0; k < size(); ++k) coordinates[k] += scratch_[k];
    const double after = norm(x);
    if (after >= 0.7 * before) break;
    before = after;
  }
}

void Nnls::back_substitute(const double* right, Vector& solution) const {
  double* x = solution.data();
  std::copy_n(right, size(), x);
  for (Int k = size() - 1; k >= 0; --k) {
    const double* column = &factor_(k, 0);
    const double weight = x[k] /= column[k];
    for (Int i = 0; i < k; ++i) x[i] -= weight * column[i];
  }
}

// Refuses a generator that depends on the support, or whose new direction holds no more than
// `least_gain` of the residual. Those two tests are what keeps degenerate cones from cycling.
bool Nnls::append(Int j, double least_gain) {
  const Int k = size();
  if (k == std::min(rows_.rows(), rows_.cols())) return false;
  if (k == basis_.rows()) {
    const Int room = std::min(2 * k, weights_.size());
    basis_ = resized(basis_, room, basis_.cols());
    factor_ = resized(factor_, room, room);
  }
  const Int n = rows_.cols();
  const double scale = scale_of(j);
  for (Int i = 0; i < n; ++i) entering_[i] = rows_(j, i) * scale;
  remove_span(entering_, &factor_(k, 0));
  const double height = norm(entering_);
  if (!(height > kRankTolerance)) return false;
  if (height < 1e-5) {
    // Rounding in the support moves its span by about epsilon times the weights of this generator.
    back_substitute(&factor_(k, 0), trial_);
    if (!(height > 16 * kEpsilon * trial_.head(k).lpNorm<1>())) return false;
  }
  const double gain = kernels().f64.dot(entering_.data(), residual_.data(), n) / height;
  if (!(gain > least_gain)) return false;
  const double shrink = 1 / height;
  for (Int i = 0; i < n; ++i) basis_(k, i) = entering_[i] * shrink;
  factor_(k, k) = height;
  coordinates_[k] = gain;
  weights_[k] = 0;
  kernels().combine(&basis_(k, 0), n, 1, n, &gain, -1, residual_.data());
  support_.push_back(j);
  state_[j] = State::supporting;
  return true;
}

// Without one column R is upper Hessenberg; Givens rotations make it triangular again.
void Nnls::remove(Int position) {
  state_[support_[position]] = State::free;
  support_.erase(support_.begin() + position);
  for (Int k = position; k < size(); ++k) {
    std::copy_n(&factor_(k + 1, 0), k + 2, &factor_(k, 0));
    weights_[k] = weights_[k + 1];
  }
  for (Int k = position; k < size(); ++k) {
    const double radius =
        std::sqrt(factor_(k, k) * factor_(k, k) + factor_(k, k + 1) * factor_(k, k + 1));
    const double c = factor_(k, k) / radius;
    const double s = factor_(k, k + 1) / radius;
    const auto rotate = [c, s](double& a, double& b) {
      const double first = c * a + s * b;
      b = c * b - s * a;
      a = first;
    };
    for (Int later = k; later < size(); ++later) rotate(factor_(later, k), factor_(later, k + 1));
    rotate(coordinates_[k], coordinates_[k + 1]);
    double* upper = &basis_(k, 0);
    double* lower = &basis_(k + 1, 0);
    for (Int i = 0; i < basis_.cols(); ++i) rotate(upper[i], lower[i]);
  }
  const Int n = rows_.cols();
  cost_ += 2 * (size() - position) * (n + size());
  kernels().combine(&basis_(size(), 0), n, 1, n, &coordinates_[size()], 1, residual_.data());
}

// Moves the weights toward the least-squares solution on the support, dropping each generator
// whose weight reaches zero on the way, until that solution is positive.
void Nnls::restore_feasibility() {
  while (true) {
    back_substitute(coordinates_.data(), trial_);
    const Int blocking = step_toward(trial_.data(), size(), weights_.data());
    if (blocking < 0) return;
    remove(blocking);
    if (cost_ > kNnlsStretch) checkpoint(std::exchange(cost_, 0));
  }
}

void Nnls::refresh_residual(const Vector& target) {
  residual_ = target;
  remove_span(residual_, coordinates_.data());
}

// The free generator with the largest <h, r>, if that is above the threshold.
Int Nnls::steepest(double threshold) {
  const Int n = rows_.cols();
  Int best = -1;
  const auto consider = [&](Int j, double slope) {
    if (slope > threshold && state_[j] == State::free) {
      threshold = slope;
      best = j;
    }
  };
  for (const Int j : shortlist_) {
    consider(j, scale_of(j) * kernels().f64.dot(rows_.data() + j * n, residual_.data(), n));
  }
  cost_ += 200 + static_cast<Int>(shortlist_.size()) * n + size() * size();
  if (best >= 0) return best;
  cost_ += rows_.size();
  kernels().dots(rows_.data(), n, rows_.rows(), n, residual_.data(), gradient_.data());
  if (scale_ != nullptr) gradient_.array() *= scale_->array();
  for (Int j = 0; j < rows_.rows(); ++j) consider(j, gradient_[j]);
  if (best >= 0 && rows_.rows() > kRowsForShortlist)
    shortlist_ = largest_first(gradient_, kShortlistRows);
  return best;
}

void Nnls::solve(const Vector& target, bool persistent) {
  const auto pardon = [this] {
    for (const Int j : refused_) state_[j] = State::free;
    refused_.clear();
  };
  checkpoint(std::exchange(cost_, 0));
  pardon();
  shortlist_.clear();
  const double noise = 4 * kEpsilon * norm(target);
  refresh_residual(target);
  restore_feasibility();
  double fresh_length = norm(residual_);
  Int steps_left = 100 + (persistent ? 2 : 50) * weights_.size();
  while (steps_left > 0) {
    double length = norm(residual_);
    if (length < fresh_length / 4) {
      // Updates leave an error in the span of the support that is not small beside a short
      // residual.
      remove_span(residual_, trial_.data());
      length = fresh_length = norm(residual_);
    }
    if (length <= noise) {
      residual_.setZero();
      break;
    }
    const Int j = steepest(16 * kEpsilon * length);
    if (j < 0) break;
    if (append(j, persistent ? 0 : noise)) {
      restore_feasibility();
      pardon();
      --steps_left;
    } else {
      state_[j] = State::refused;
      refused_.push_back(j);
    }
    if (cost_ > kNnlsStretch) checkpoint(std::exchange(cost_, 0));
  }
  converged_ = steps_left > 0;
}

}  // namespace conedist::detail
