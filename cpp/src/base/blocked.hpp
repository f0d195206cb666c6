// The matrix kernels on Grids of any size, in pieces that suit the cache and can be interrupted.
#pragma once

#include <algorithm>
#include <vector>

#include "base/grid.hpp"
#include "base/interrupt.hpp"
#include "base/tolerances.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

/// out[i][j] = <a[i], b[j]>. With `upper`, entries below the diagonal may be left undefined. So are
/// the rows from m to `room`.
template <class T>
void cross_in_bands(const T* const* a, Int m, const T* const* b, Int n, Int dim, bool upper,
                    Grid<T>& out, Int room = 0) {
  Int band = 3072 / sizeof(T);
  while (band > 48 && band * band * dim > kProductStretch) band /= 2;
  out.reshape(std::max(m, room), n);
  for (Int i = 0; i < m; i += band) {
    for (Int j = upper ? i : 0; j < n; j += band) {
      const Int rows = std::min(band, m - i);
      const Int columns = std::min(band, n - j);
      checkpoint(rows * columns * dim / kMatrixSpeedup);
      kernels_for<T>().cross(a + i, rows, b + j, columns, dim, out[i] + j, out.stride(),
                             upper && i == j);
    }
  }
}

/// Cholesky's U'U = A on the first n rows and columns, in place; further columns J, up to `width`,
/// become the E with U'E = J. Returns n, or the first row whose pivot is not positive.
Int factorise(Grid<double>& a, Int n, Int width);

/// Whether the symmetric matrix with this upper triangle is positive definite, with the rounding of
/// the test itself allowed for. The triangle is overwritten.
bool surely_definite(Grid<double>& a, Int n);

/// out = E'E, where E is `width` columns of the first k rows, from `column` on.
void gram_of_columns(const Grid<double>& rows, Int k, Int column, Int width, Grid<double>& out);

/// Adds `sign` times that to a symmetric matrix, which stays exactly so.
void add_gram_of_columns(const Grid<double>& rows, Int k, Int column, Int width, double sign,
                         Grid<double>& out);

/// out = the sum of weights[k] * rows[chosen[k]], on `width` columns.
inline void combine_rows(const Grid<double>& rows, const std::vector<Int>& chosen,
                         const std::vector<double>& weights, Int width, double* out) {
  kernels().combine_rows(rows.data(), rows.stride(), chosen.data(), weights.data(),
                         static_cast<Int>(chosen.size()), width, nullptr, 1, out);
}

}  // namespace conedist::detail
