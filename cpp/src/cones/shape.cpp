#include "cones/shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

#include "conedist/conedist.hpp"

namespace conedist {
namespace detail {

Vector Shape::project(const Vector& u) const {
  const Nearest found = nearest(u);
  return found.angle == 0 ? u : std::max(0.0, u.dot(found.v)) * found.v;
}

void require_shape(const void* rows, std::size_t count, std::size_t dim) {
  if (count == 0) fail(ErrorCode::invalid_argument, "there are no rows");
  if (dim == 0) fail(ErrorCode::invalid_argument, "the rows have no entries");
  if (rows == nullptr) fail(ErrorCode::invalid_argument, "the rows are a null pointer");
  if (count > kMaxRows || dim > kMaxDimension) {
    fail(ErrorCode::size_limit, std::to_string(count) + " rows of length " + std::to_string(dim) +
                                    " are past the limit of " + std::to_string(kMaxRows) +
                                    " rows of length " + std::to_string(kMaxDimension));
  }
}

template <class T>
double largest_entry(const T* row, Int dim, Int number) {
  const double largest = kernels_for<T>().largest(row, dim);
  if (std::isfinite(largest)) return largest;
  const T* bad = std::find_if(row, row + dim, [](T x) { return !std::isfinite(x); });
  fail(ErrorCode::not_finite, "row " + std::to_string(number) + " holds " +
                                  (std::isnan(*bad) ? "NaN" : "infinity") + " in column " +
                                  std::to_string(bad - row));
}
template double largest_entry(const float*, Int, Int);
template double largest_entry(const double*, Int, Int);

SplitVector split_vector(const double* row, Int dim, Int number) {
  SplitVector form;
  std::frexp(largest_entry(row, dim, number), &form.exponent);
  // In two factors, since 2^-exponent itself can overflow.
  const int half = form.exponent / 2;
  form.unit = vector_of(row, dim);
  form.unit *= std::ldexp(1.0, -half);
  form.unit *= std::ldexp(1.0, half - form.exponent);
  form.length = form.unit.norm();
  if (form.length > 0) form.unit /= form.length;
  return form;
}

std::string text(double value) {
  std::array<char, 32> buffer{};
  const int length = std::snprintf(buffer.data(), buffer.size(), "%.15g", value);
  return {buffer.data(), static_cast<std::size_t>(length)};
}

}  // namespace detail

std::size_t Cone::ambient_dim() const { return shape_->dim(); }

std::vector<double> Cone::rows() const {
  const detail::Matrix all = shape_->definition();
  return {all.data(), all.data() + all.size()};
}

void Cone::project(const double* u, double* projection) const {
  const detail::SplitVector form = detail::split_vector(u, shape_->dim());
  const detail::Vector found = form.length > 0 ? shape_->project(form.unit) : form.unit;
  const bool inside = found == form.unit;
  for (detail::Int i = 0; i < found.size(); ++i) {
    projection[i] = inside ? u[i] : std::ldexp(form.length * found[i], form.exponent);
  }
}

double Cone::support(const double* u, double* v) const {
  const detail::SplitVector form = detail::split_vector(u, shape_->dim());
  const detail::Vector found = form.length > 0 ? shape_->nearest(form.unit).v : shape_->probe();
  std::copy(found.begin(), found.end(), v);
  return std::ldexp(form.length * form.unit.dot(found), form.exponent);
}

}  // namespace conedist
