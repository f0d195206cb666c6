// Cholesky's factorisation and its triangular solves. See kernels.hpp for what each computes.
#pragma once

#include "kernels/matrix_loops.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

constexpr int kPanel = 4;  // rows that are eliminated together

/// Subtracts from the panel at row `first` what the finished rows above it account for.
template <int Vectors>
void update_panel(double* a, Int stride, Int first, Int rows, Int positives, Int column) {
  const Int plus = smaller(first, positives);
  Pack<double> sum[kPanel][Vectors] = {};
  const double* above[kPanel];
  if (plus < first) {
    for (int t = 0; t < kPanel; ++t) above[t] = a + plus * stride + first + t;
    accumulate(above, stride, a + plus * stride + column, stride, first - plus, sum);
#pragma GCC unroll 4
    for (auto& row : sum) {
#pragma GCC unroll 4
      for (auto& part : row) part = -part;
    }
  }
  for (int t = 0; t < kPanel; ++t) above[t] = a + first + t;
  accumulate(above, stride, a + column, stride, plus, sum);
#pragma GCC unroll 4
  for (int t = 0; t < kPanel; ++t) {
    if (t >= rows) break;
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      double* to = a + (first + t) * stride + column + v * kWidth<double>;
      store(to, load(to) - sum[t][v]);
    }
  }
}

/// Factorises the panel's diagonal block in scalars, without square roots in the chain of
/// dependence, and then applies the steps to its whole rows. Returns how many pivots were good.
template <int Rows>
int eliminate_panel(double* a, Int stride, Int first, Int from, Int width, Int positives) {
  double* row = a + first * stride;
  double block[Rows][Rows];
  double multiple[Rows][Rows];
  double scale[Rows];
#pragma GCC unroll 4
  for (int t = 0; t < Rows; ++t) {
#pragma GCC unroll 4
    for (int s = t; s < Rows; ++s) block[t][s] = row[t * stride + first + s];
  }
#pragma GCC unroll 4
  for (int t = 0; t < Rows; ++t) {
    const double size = first + t < positives ? block[t][t] : -block[t][t];
    if (!(size > 1e-280 && size < 1e280)) return t;
    const double inverse = 1 / block[t][t];
    scale[t] = __builtin_sqrt(size) * inverse;
#pragma GCC unroll 4
    for (int s = t + 1; s < Rows; ++s) {
      multiple[t][s] = block[t][s] * inverse;
#pragma GCC unroll 4
      for (int r = s; r < Rows; ++r) block[s][r] -= multiple[t][s] * block[t][r];
    }
  }
  for (Int j = from; j < width; j += kWidth<double>) {
    Pack<double> part[Rows];
#pragma GCC unroll 4
    for (int t = 0; t < Rows; ++t) {
      part[t] = load(row + t * stride + j);
#pragma GCC unroll 4
      for (int s = 0; s < t; ++s) part[t] -= multiple[s][t] * part[s];
      store(row + t * stride + j, part[t] * scale[t]);
    }
  }
  return Rows;
}

inline Int cholesky(double* a, Int stride, Int first, Int last, Int width, Int positives) {
  for (Int i = first; i < last; i += kPanel) {
    const auto rows = smaller<Int>(kPanel, last - i);
    const Int from = i / kWidth<double> * kWidth<double>;
    if (i > 0) {
      for_strips<double>(width - from, [&](auto vectors, Int j) {
        update_panel<decltype(vectors)::value>(a, stride, i, rows, positives, from + j);
      });
    }
    const auto eliminate_rows = [&](Int count) -> Int {
      switch (count) {
        case 4:
          return eliminate_panel<4>(a, stride, i, from, width, positives);
        case 3:
          return eliminate_panel<3>(a, stride, i, from, width, positives);
        case 2:
          return eliminate_panel<2>(a, stride, i, from, width, positives);
        case 1:
          return eliminate_panel<1>(a, stride, i, from, width, positives);
        default:
          return 0;
      }
    };
    const Int good = eliminate_rows(rows);
    if (good < rows) return i + eliminate_rows(good);
  }
  return last;
}

// By columns, from the last. A chain of scalar steps is shorter than one of sums across vectors.
inline void back_substitute(const double* u, Int stride, Int n, double* x) {
  Int j = n;
  for (; j >= 2; j -= 2) {
    const double* upper = u + (j - 2) * stride + j - 2;
    const double second = x[j - 1] * (1 / upper[stride + 1]);
    const double first = (x[j - 2] - upper[1] * second) * (1 / upper[0]);
    x[j - 1] = second;
    x[j - 2] = first;
#ifdef __clang__
#pragma clang loop vectorize(disable)  // it would gather, which is slower
#endif
    for (Int i = j - 3; i >= 0; --i) {
      x[i] -= u[i * stride + j - 1] * second + u[i * stride + j - 2] * first;
    }
  }
  if (j == 1) x[0] /= u[0];
}

inline void add_gram(const double* e, Int stride, Int k, Int first, Int last, Int width,
                     double sign, double* out, Int out_stride) {
  for_strips<double>(width - first, [&](auto vectors, Int offset) {
    constexpr int kVectors = decltype(vectors)::value;
    const Int j = first + offset;
    for (Int i = first; i < smaller(last, j + kVectors * kWidth<double>); i += kTileRows) {
      const double* from[kTileRows];
      for (int t = 0; t < kTileRows; ++t) from[t] = e + i + t;
      Pack<double> sum[kTileRows][kVectors] = {};
      accumulate(from, stride, e + j, stride, k, sum);
#pragma GCC unroll 8
      for (auto& row : sum) {
#pragma GCC unroll 4
        for (auto& part : row) part *= sign;
      }
      store_tile<double>(sum, kTileRows, true, out + i * out_stride + j, out_stride);
    }
  });
}

}  // namespace
}  // namespace conedist::detail
