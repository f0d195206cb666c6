#include "cones/survey.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/interrupt.hpp"
#include "cones/shape.hpp"

namespace conedist::detail {
namespace {

/// Calls use(the rows as floats or doubles).
template <class Use>
auto with_entries(const GivenRows& rows, Use use) {
  if (rows.entry_size == 8) return use(static_cast<const double*>(rows.entries));
  if (rows.entry_size == 4) return use(static_cast<const float*>(rows.entries));
  Grid<float> floats;
  floats.reshape(1, rows.count * rows.dim);
  kernels().widen_halves(static_cast<const std::uint16_t*>(rows.entries), rows.count * rows.dim,
                         floats[0]);
  return use(static_cast<const float*>(floats[0]));
}

template <class T>
Survey survey_of(const T* rows, Int count, Int dim) {
  const TypedKernels<T>& typed = kernels_for<T>();
  std::vector<double> scales(count);
  std::vector<T> sum(dim);
  double peak = 0;
  for (Int i = 0; i < count; ++i) {
    if (i % 256 == 255) checkpoint();
    const T* row = rows + i * dim;
    const double largest = typed.largest(row, dim);
    if (largest == 0) continue;
    if (!(largest > 1e-30 && largest < 1e30)) return {NAN, NAN};
    peak = std::max(peak, largest);
    scales[i] = 1 / std::sqrt(typed.dot(row, row, dim));
    const auto scale = static_cast<T>(scales[i]);
    for (Int k = 0; k < dim; ++k) sum[k] += scale * row[k];
  }
  if (peak == 0) return {NAN, NAN};
  double least = kInfinity;
  for (Int i = 0; i < count; ++i) {
    if (scales[i] == 0) continue;
    least = std::min(least, scales[i] * typed.dot(rows + i * dim, sum.data(), dim));
  }
  return {least > 0 ? least / std::sqrt(typed.dot(sum.data(), sum.data(), dim)) : least, peak};
}

}  // namespace

Cone cone_of(const GivenRows& rows) {
  require_shape(rows.entries, rows.count, rows.dim);
  return with_entries(
      rows, [&](auto entries) { return Cone::polyhedral(entries, rows.count, rows.dim); });
}

Survey survey(const GivenRows& rows) {
  if (std::max<std::size_t>(rows.count, rows.dim) > std::min(kMaxRows, kMaxDimension))
    return {NAN, NAN};
  return with_entries(rows, [&](auto entries) { return survey_of(entries, rows.count, rows.dim); });
}

}  // namespace conedist::detail
