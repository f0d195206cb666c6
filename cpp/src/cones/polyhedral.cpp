#include "cones/polyhedral.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <vector>

#include "base/bands.hpp"
#include "conedist/conedist.hpp"

namespace conedist {
namespace detail {
namespace {

bool gram_is_affordable(Index count, Index dim) {
  return count <= 256 || (count <= 2048 && count <= 4 * dim);
}

/// Rows a multiple of 2 KiB apart would compete for the same sets of the cache.
Index spread_stride(Index dim) { return round_up(dim, kLanes) % 512 == 0 ? dim + kLanes : dim; }

}  // namespace

Nearest nearest_in(Nnls& cone, const Vector& u) {
  cone.solve(u);
  const double distance = cone.residual().norm();
  // Rounding moves each generator by about epsilon, and so a combination by epsilon times its
  // weights. They are large only where generators nearly cancel.
  const double weight = cone.weights().sum();
  const double doubt = weight > 1e3 ? 8 * kEpsilon * weight : 0;
  if (distance == 0) return {0, u, doubt};
  if (cone.length() > kEpsilon * kEpsilon) {
    return {std::atan2(distance, cone.length()), cone.projection().normalized(), doubt};
  }
  // u lies in the polar cone, so a generator is nearest. |u + h| tells them apart even near π.
  Index best = 0;
  double longest = -1;
  for (Index j = 0; j < cone.rows().rows(); ++j) {
    const double chord = (u + cone.generator(j)).squaredNorm();
    if (chord > longest) {
      longest = chord;
      best = j;
    }
  }
  const Vector v = cone.generator(best);
  return {angle_between(u, v), v};
}

template <class T>
Polyhedral::Polyhedral(const T* rows, Index count, Index dim) : Shape(dim), scale_(count) {
  narrow_.reshape(count, spread_stride(dim));
  Matrix wide(count, dim);
  Index kept = 0;
  for (Index i = 0; i < count; ++i) {
    if (i % 256 == 255) checkpoint();
    const T* row = rows + i * dim;
    const double largest = largest_entry(row, dim, i);
    if (largest == 0) continue;
    int exponent = 0;
    std::frexp(largest, &exponent);
    double* to = &wide(kept, 0);
    if (std::isnormal(largest)) {
      const double factor = std::ldexp(1.0, -exponent);
      lossless_ &= kernels_for<T>().convert(row, dim, factor, to, narrow_[kept]);
    } else {  // 2^-exponent would overflow
      Vector raised(dim);
      for (Index k = 0; k < dim; ++k) raised[k] = std::ldexp(double{row[k]}, -exponent);
      lossless_ &= kernels().wide.convert(raised.data(), dim, 1, to, narrow_[kept]);
    }
    scale_[kept++] = 1 / std::sqrt(kernels().wide.dot(to, to, dim));
  }
  if (kept == 0) throw std::invalid_argument("every row is zero, so they generate no direction");
  scale_.conservativeResize(kept);
  wide.conservativeResize(kept, Eigen::NoChange);
  if (gram_is_affordable(kept, dim)) build_gram(wide);
  if (!lossless_) wide_ = std::move(wide);
}
template Polyhedral::Polyhedral(const float*, Index, Index);
template Polyhedral::Polyhedral(const double*, Index, Index);

void Polyhedral::build_gram(const Matrix& rows) {
  const Index p = count();
  const auto starts = row_starts(rows);
  Grid<double> products;
  cross_in_bands(starts.data(), p, starts.data(), p, dim(), true, products);
  gram_.zeros(round_up(p, 4), p);
  narrow_gram_.zeros(round_up(p, 4), p);
  acute_ = true;
  Vector closeness = Vector::Zero(p);
  for (Index i = 0; i < p; ++i) {
    for (Index j = i; j < p; ++j) {
      const double entry = i == j ? 1 : products[i][j] * (scale_[i] * scale_[j]);
      gram_[i][j] = gram_[j][i] = entry;
      narrow_gram_[i][j] = narrow_gram_[j][i] = static_cast<float>(entry);
      closeness[i] += entry;
      closeness[j] += entry;
      acute_ &= entry > 0;
    }
  }
  closeness.minCoeff(&probe_);
}

const Matrix& Polyhedral::wide() const {
  if (lossless_) {
    std::call_once(widened_, [this] {
      wide_.resize(count(), dim());
      for (Index i = 0; i < count(); ++i) std::copy_n(narrow_[i], dim(), &wide_(i, 0));
    });
  }
  return wide_;
}

Vector Polyhedral::generator(Index i) const {
  if (!lossless_) return wide_.row(i) * scale_[i];
  return Eigen::Map<const Eigen::VectorXf>(narrow_[i], dim()).cast<double>() * scale_[i];
}

double Polyhedral::inner(Index i, const Polyhedral& other, Index j) const {
  const double product = lossless_ && other.lossless_
                             ? kernels().narrow.dot(narrow_[i], other.narrow_[j], dim())
                             : kernels().wide.dot(row<double>(i), other.row<double>(j), dim());
  return product * (scale_[i] * other.scale_[j]);
}

bool Polyhedral::same_rows(const Polyhedral& other) const {
  if (this == &other) return true;
  if (count() != other.count() || lossless_ != other.lossless_) return false;
  if (!lossless_) return wide_ == other.wide_;
  for (Index i = 0; i < count(); ++i) {
    if (!std::equal(narrow_[i], narrow_[i] + dim(), other.narrow_[i])) return false;
  }
  return true;
}

Nearest Polyhedral::nearest(const Vector& u) const { return nearest(u, {}); }

Nearest Polyhedral::nearest(const Vector& u, const Indices& guess) const {
  Nnls solver(wide(), &scale_);
  solver.reset(guess);
  Nearest found = nearest_in(solver, u);
  if (!solver.converged()) throw std::runtime_error("a projection did not converge");
  return found;
}

}  // namespace detail

namespace {

template <class T>
Cone polyhedral_from(const T* rows, std::size_t count, std::size_t dim) {
  detail::require_shape(rows, count, dim);
  return Cone(std::make_shared<detail::Polyhedral>(rows, static_cast<detail::Index>(count),
                                                   static_cast<detail::Index>(dim)));
}

}  // namespace

Cone Cone::polyhedral(const double* rows, std::size_t count, std::size_t dim) {
  return polyhedral_from(rows, count, dim);
}

Cone Cone::polyhedral(const float* rows, std::size_t count, std::size_t dim) {
  return polyhedral_from(rows, count, dim);
}

}  // namespace conedist
