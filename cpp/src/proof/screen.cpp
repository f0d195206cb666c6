#include "proof/screen.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/blocked.hpp"
#include "base/transpose.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

template <class T>
constexpr double kRoundoff = std::numeric_limits<T>::epsilon() / 2;

}  // namespace

template <class T>
void Screen<T>::load(Products<T> products) {
  const Int p = p_->count();
  const Int q = q_->count();
  c_.zeros(round_up(q, 4), p);
  p_scale_.resize(p);
  for (Int i = 0; i < p; ++i) p_scale_[i] = static_cast<T>(p_->scale()[i]);
  const bool turned = products.p_step != 1;
  if (turned) transpose_into(products.data, products.p_step, p, q, c_);
  for (Int j = 0; j < q; ++j) {
    const auto scale = static_cast<T>(q_->scale()[j]);
    T* to = c_[j];
    if (turned) {
      for (Int i = 0; i < p; ++i) to[i] *= scale * p_scale_[i];
    } else {
      const T* from = products.data + j * products.q_step;
      for (Int i = 0; i < p; ++i) to[i] = from[i] * (scale * p_scale_[i]);
    }
  }
}

template <class T>
double Screen<T>::allowance(double weight_sum) const {
  return error_ * (1 + weight_sum) * (1 + weight_sum);
}

// With the midpoints D = C - BY / 2, W'W = A - Y'D - D'Y.
template <class T>
void Screen<T>::estimate_residuals() {
  const Grid<T>& gram = q_->gram<T>();
  const Int width = c_.stride();
  y_.reshape(c_.rows(), width);
  kernels_for<T>().rough_projections(gram.data(), gram.stride(), c_.rows(), c_.data(), width,
                                     kScreenPasses, y_.data());
  const Int q = q_->count();
  midpoints_.reshape(q, width);
  reach_.resize(width);
  captured_.resize(width);
  kernels_for<T>().product({gram.data(), gram.stride(), 1, q, q, Triangle::none}, y_.data(), width,
                           width, midpoints_.data());
  // Lanes at a time, so that the sums stay in registers.
  using Lanes = Eigen::Array<T, kLanes, 1>;
  for (Int i = 0; i < width; i += kLanes) {
    Lanes reach = Lanes::Ones();
    Lanes captured = Lanes::Zero();
    for (Int j = 0; j < q; ++j) {
      const Eigen::Map<const Lanes> y(y_[j] + i);
      Eigen::Map<Lanes> d(midpoints_[j] + i);
      d = Eigen::Map<const Lanes>(c_[j] + i) - T{0.5} * d;
      reach += y;
      captured += y * d;
    }
    Lanes::Map(&reach_[i]) = reach;
    Lanes::Map(&captured_[i]) = 2 * captured;
  }
  residuals_.resize(p_->count());
  for (Int i = 0; i < p_->count(); ++i) {
    residuals_[i] = 1.0 - captured_[i] + allowance(reach_[i] - 1);
  }
}

// Projects generator i with the rough column of C. If it may be the farthest, the entries of that
// column that could decide the projection are made exact, until none is left.
template <class T>
bool Screen<T>::project(Int i) {
  const Int q = q_->count();
  const double rough = product_error<T>(p_->dim());
  column_.assign(q_->gram<double>().stride(), 0);
  exact_.assign(q, std::is_same_v<T, double>);
  nnls_.start(q_->gram<double>(), q);
  for (Int j = 0; j < q; ++j) {
    column_[j] = c_[j][i];
    if (y_[j][i] > 0 && std::isfinite(y_[j][i])) nnls_.seed(j, y_[j][i]);
  }
  ++projections_;
  for (bool changed = true; changed;) {
    if (!nnls_.solve(column_.data())) return false;
    residuals_[i] = 1 - nnls_.captured() + allowance(nnls_.one_norm());
    if (residuals_[i] < 1 - least_captured_) break;
    changed = false;
    for (Int j = 0; j < q; ++j) {
      if (exact_[j] != 0 || nnls_.gradient()[j] < -rough) continue;
      column_[j] = p_->inner(i, *q_, j);
      exact_[j] = 1;
      changed = true;
    }
    if (changed) continue;
    const double reach = 1 + nnls_.one_norm();
    residuals_[i] = 1 - nnls_.captured() + exact_error_ * reach * reach;
    if (nnls_.captured() < least_captured_) {
      least_captured_ = nnls_.captured();
      farthest_ = i;
      support_ = nnls_.support();
      weights_ = nnls_.weights();
    }
  }
  for (Int j = 0; j < q; ++j) {
    y_[j][i] = 0;
    midpoints_[j][i] = static_cast<T>((column_[j] + nnls_.gradient()[j]) / 2);
  }
  for (std::size_t k = 0; k < nnls_.support().size(); ++k) {
    y_[nnls_.support()[k]][i] = static_cast<T>(nnls_.weights()[k]);
  }
  reach_[i] = static_cast<T>(1 + nnls_.one_norm());
  projected_[i] = 1;
  return true;
}

template <class T>
bool Screen<T>::find_farthest() {
  while (true) {
    Int next = -1;
    double largest = 1 - least_captured_;
    for (Int i = 0; i < p_->count(); ++i) {
      if (projected_[i] == 0 && !(residuals_[i] <= largest)) {
        largest = residuals_[i];
        next = i;
      }
    }
    if (next < 0) return farthest_ >= 0;
    if (!project(next)) return false;
  }
}

// Tests s²A - W'W >= 0 off the diagonal, and marks the generators of the entries that fail.
template <class T>
bool Screen<T>::passes(double sine_squared) {
  const Int p = p_->count();
  overlap_.reshape(p, p);
  kernels_for<T>().product({y_.data(), 1, y_.stride(), p, q_->count(), Triangle::none},
                           midpoints_.data(), y_.stride(), y_.stride(), overlap_.data());
  const auto cosine_squared = static_cast<T>(1 - sine_squared);
  mirrored_.reshape(p, p);
  transpose_into(overlap_.data(), overlap_.stride(), p, p, mirrored_);
  const Grid<T>& gram = p_->gram<T>();
  const T* reach = reach_.data();
  failing_.assign(p, 0);
  bool passed = true;
  refuted_ = false;
  for (Int i = 1; i < p; ++i) {
    const T* a = gram[i];
    const T* overlap = overlap_[i];
    const T* mirrored = mirrored_[i];
    const T error = static_cast<T>(error_) * reach[i];
    const auto entry = [&](Int j) { return overlap[j] + mirrored[j] - cosine_squared * a[j]; };
    const auto fails = [&](Int j) { return !(entry(j) >= error * reach[j]); };
    int failures = 0;
    for (Int j = 0; j < i; ++j) failures += fails(j) ? 1 : 0;
    if (failures == 0) continue;
    passed = false;
    failing_[i] = 1;
    for (Int j = 0; j < i; ++j) {
      failing_[j] |= fails(j) ? 1 : 0;
      refuted_ |= entry(j) < -2 * error * reach[j];
    }
  }
  return passed;
}

template <class T>
std::optional<Bracket> Screen<T>::run(const Polyhedral& p, const Polyhedral& q,
                                      Products<T> products, const Request& request) {
  p_ = &p;
  q_ = &q;
  // Entry (i, j) of W'W is off by at most error_ (1 + |y_i|_1) (1 + |y_j|_1): the errors of A, B
  // and C, and those of four sums of q terms, of which two are halved.
  const auto sums = static_cast<double>(2 * q.count() + 16);
  error_ = product_error<T>(p.dim()) + sums * kRoundoff<T>;
  exact_error_ = 2 * dot_error(p.dim()) + sums * kRoundoff<double>;
  farthest_ = -1;
  refuted_ = false;
  least_captured_ = 1;
  projections_ = 0;
  projected_.assign(p.count(), 0);
  load(products);
  estimate_residuals();
  // Where rounding drowns the residuals, every generator would have to be projected.
  if (*std::max_element(residuals_.begin(), residuals_.end()) < 16 * allowance(1)) return {};
  if (!find_farthest()) return {};

  double sine_squared = 0;
  for (int round = 0;; ++round) {
    const double reach = *std::max_element(reach_.begin(), reach_.end());
    if (!(std::sqrt(std::min(least_captured_, 1 - least_captured_)) >
          kLeastScreenSine * reach_[farthest_] * reach_[farthest_])) {
      return {};
    }
    // The margin lets a repeated farthest generator pass, in double precision.
    sine_squared =
        *std::max_element(residuals_.begin(), residuals_.end()) + 4 * exact_error_ * reach * reach;
    if (passes(sine_squared)) break;
    const std::int64_t before = projections_;
    for (Int i = 0; i < p.count() && round < 3; ++i) {
      if (failing_[i] != 0 && projected_[i] == 0 && !project(i)) return {};
    }
    if (projections_ == before) return {};
  }

  Vector u;
  Nearest nearest{std::atan2(std::sqrt(1 - least_captured_), std::sqrt(least_captured_)), {}};
  if (request.witness) {
    u = p.generator(farthest_);
    nearest.v.setZero(p.dim());
    for (std::size_t k = 0; k < support_.size(); ++k) {
      nearest.v += weights_[k] * q.generator(support_[k]);
    }
    nearest.v.normalize();
  }
  nearest.angle -= q.slack();  // the rows that Q has dropped may be nearer by that much
  Bracket bracket;
  bracket.raise(u, nearest);
  bracket.cap_sine(std::sqrt(sine_squared), p.slack());
  bracket.work.projections = projections_;
  if (!(bracket.upper() - bracket.lower() <= kWidestScreenGap)) return {};
  return bracket;
}

template <class T>
Products<T> Screen<T>::multiply(const Polyhedral& p, const Polyhedral& q) {
  std::vector<const T*> rows;
  p.list_rows(rows);
  q.list_rows(rows);
  cross_in_bands(&rows[p.count()], q.count(), rows.data(), p.count(), p.dim(), false, products_);
  return {products_.data(), 1, products_.stride()};
}

template class Screen<float>;
template class Screen<double>;

}  // namespace conedist::detail
