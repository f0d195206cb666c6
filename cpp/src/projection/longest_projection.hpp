// An upper bound on the length of a projection, from weights that need not be its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/blocked.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// Let B = H'H, c >= H'u and |Hx| >= depth |x|_1 for x >= 0. For weights y of any signs, and every
/// x >= 0 with |Hx| = 1,
///
///   <u, Hx> <= y'Bx + (c - By)'x <= |Hy| + max(c - By, 0) / depth.
///
/// An entry of By as it is computed is good to `error` |y|_1, and y'By to twice that times |y|_1.
/// `image` is room for a row of B.
inline double longest_projection(const Grid<double>& gram, Int count, const double* c,
                                 const Indices& support, const std::vector<double>& y, double error,
                                 double depth, double* image) {
  combine_rows(gram, support, y, count, image);
  double squared = 0;
  double one_norm = 0;
  for (std::size_t k = 0; k < y.size(); ++k) {
    squared += y[k] * image[support[k]];
    one_norm += std::abs(y[k]);
  }
  double lacking = 0;
  for (Int j = 0; j < count; ++j) lacking = std::max(lacking, c[j] - image[j]);
  return (std::sqrt(squared + 2 * error * one_norm * one_norm) +
          (lacking + error * one_norm) / depth) *
         (1 + 4 * kEpsilon);
}

}  // namespace conedist::detail
