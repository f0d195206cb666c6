// The `cross` kernel on any number of rows, in pieces that suit the cache and can be interrupted.
#pragma once

#include <algorithm>

#include "base/grid.hpp"
#include "base/watch.hpp"

namespace conedist::detail {

/// out[i][j] = <a[i], b[j]>. With `upper`, entries below the diagonal may be left undefined.
template <class T>
void cross_in_bands(const T* const* a, Index m, const T* const* b, Index n, Index dim, bool upper,
                    Grid<T>& out) {
  constexpr Index kBand = 3072 / sizeof(T);
  out.reshape(m, n);
  for (Index i = 0; i < m; i += kBand) {
    for (Index j = upper ? i : 0; j < n; j += kBand) {
      checkpoint();
      kernels_for<T>().cross(a + i, std::min(kBand, m - i), b + j, std::min(kBand, n - j), dim,
                             out[i] + j, out.stride(), upper && i == j);
    }
  }
}

}  // namespace conedist::detail
