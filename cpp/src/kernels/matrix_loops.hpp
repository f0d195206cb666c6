// Kernels that work on register tiles of a matrix. See kernels.hpp for what each computes.
#pragma once

#include "kernels/simd.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

/// A register tile is kTileRows rows of up to kTileVectors vectors.
constexpr int kTileRows = kRegisters / 4;
constexpr int kTileVectors = 3;

/// Calls body(Count<vectors>, first column) for strips of vectors that cover `width` columns.
template <class T, class Body>
void for_strips(Int width, Body body) {
  Int j = 0;
  for (Int left = (width + kWidth<T> - 1) / kWidth<T>; left > 0;) {
    // A strip of one vector has too few sums to overlap their latencies, so four are two and two.
    const Int vectors = left == 4 ? 2 : smaller<Int>(left, kTileVectors);
    if (vectors == 3) {
      body(Count<3>{}, j);
    } else if (vectors == 2) {
      body(Count<2>{}, j);
    } else {
      body(Count<1>{}, j);
    }
    j += vectors * kWidth<T>;
    left -= vectors;
  }
}

/// sum[i] += a[i][l * a_step] * (row l of b), for l < k.
template <class T, int Rows, int Vectors>
[[gnu::always_inline]] inline void accumulate(const T* const (&a)[Rows], Int a_step, const T* b,
                                              Int b_stride, Int k, Pack<T> (&sum)[Rows][Vectors]) {
#pragma GCC unroll 2
  for (Int l = 0; l < k; ++l) {
    Pack<T> row[Vectors];
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) row[v] = load(b + l * b_stride + v * kWidth<T>);
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      const T factor = a[i][l * a_step];
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) sum[i][v] += factor * row[v];
    }
  }
}

template <class T, int Vectors>
[[gnu::always_inline]] inline void store_tile(const Pack<T> (&sum)[kTileRows][Vectors], Int rows,
                                              bool add, T* c, Int stride) {
#pragma GCC unroll 8
  for (int i = 0; i < kTileRows; ++i) {
    if (i >= rows) break;
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      T* to = c + i * stride + v * kWidth<T>;
      store(to, add ? load(to) + sum[i][v] : sum[i][v]);
    }
  }
}

/// Transposes the 4 x 4 block that starts at entry `first` of four rows.
template <class T>
[[gnu::always_inline]] inline void transpose_block(const T* const* rows, Int first, T* to,
                                                   Int stride) {
  using Four = typename VectorOf<T, 4>::type;
  const auto a = load_as<Four>(rows[0] + first);
  const auto b = load_as<Four>(rows[1] + first);
  const auto c = load_as<Four>(rows[2] + first);
  const auto d = load_as<Four>(rows[3] + first);
  const auto low = [](Four x, Four y) { return Four{x[0], y[0], x[1], y[1]}; };
  const auto high = [](Four x, Four y) { return Four{x[2], y[2], x[3], y[3]}; };
  store(to, low(low(a, c), low(b, d)));
  store(to + stride, high(low(a, c), low(b, d)));
  store(to + 2 * stride, low(high(a, c), high(b, d)));
  store(to + 3 * stride, high(high(a, c), high(b, d)));
}

/// panel[l][j] = b[j][first + l], and zero from column `count` on, which is in the last vector.
template <class T, Int Columns>
[[gnu::noinline]] void pack_panel(const T* const* b, Int count, Int first, Int depth, T* panel) {
  for (Int at = 0; count < Columns && at < depth; ++at) {
    store(panel + (at + 1) * Columns - kWidth<T>, Pack<T>{});
  }
  Int j = 0;
  for (; j + 4 <= count; j += 4) {
    const T* const rows[4] = {b[j], b[j + 1], b[j + 2], b[j + 3]};
    Int l = 0;
    if constexpr (kWidth<T> >= 4) {
      for (; l + 4 <= depth; l += 4) {
        transpose_block(rows, first + l, panel + l * Columns + j, Columns);
      }
    }
    for (; l < depth; ++l) {
      for (Int t = 0; t < 4; ++t) panel[l * Columns + j + t] = rows[t][first + l];
    }
  }
  for (; j < count; ++j) {
    for (Int l = 0; l < depth; ++l) panel[l * Columns + j] = b[j][first + l];
  }
}

/// Not inlined, so that the pointers to its rows get registers.
template <class T, int Vectors>
[[gnu::noinline]] void cross_tile(const T* const* a, Int rows, Int first, Int depth, const T* panel,
                                  T* c, Int c_stride) {
  const T* from[kTileRows];
#pragma GCC unroll 8
  for (int t = 0; t < kTileRows; ++t) {
    const auto row = smaller<Int>(t, rows - 1);
    from[t] = a[row] + first;
    for (int v = 0; v < Vectors; ++v) __builtin_prefetch(c + row * c_stride + v * kWidth<T>);
  }
  Pack<T> sum[kTileRows][Vectors] = {};
  accumulate(from, 1, panel, Vectors * kWidth<T>, depth, sum);
  store_tile<T>(sum, rows, first > 0, c, c_stride);
}

/// A panel of b stays in the first-level cache while the rows of a stream past it.
template <class T>
void cross(const T* const* a, Int m, const T* const* b, Int n, Int k, T* c, Int c_stride,
           bool upper) {
  alignas(64) T panel[kDepth * kTileVectors * kWidth<T>];
  for (Int first = 0; first < k; first += kDepth) {
    const Int depth = smaller(kDepth, k - first);
    for_strips<T>(n, [&](auto vectors, Int j) {
      constexpr int kVectors = decltype(vectors)::value;
      constexpr Int kColumns = kVectors * kWidth<T>;
      pack_panel<T, kColumns>(b + j, smaller(kColumns, n - j), first, depth, panel);
      const Int rows = upper ? smaller(m, j + kColumns) : m;
      for (Int i = 0; i < rows; i += kTileRows) {
        cross_tile<T, kVectors>(a + i, rows - i, first, depth, panel, c + i * c_stride + j,
                                c_stride);
      }
    });
  }
}

template <class T>
void product(const Factor<T>& a, const T* b, Int stride, Int columns, T* c) {
  for_strips<T>(columns, [&](auto vectors, Int j) {
    for (Int i = 0; i < a.rows; i += kTileRows) {
      const Int first = a.part == Triangle::upper ? i : 0;
      const Int last = a.part == Triangle::lower ? smaller(i + kTileRows, a.rows) : a.columns;
      const T* from[kTileRows];
      for (int t = 0; t < kTileRows; ++t) {
        from[t] = a.data + smaller(i + t, a.rows - 1) * a.row_step + first * a.column_step;
      }
      Pack<T> sum[kTileRows][decltype(vectors)::value] = {};
      accumulate(from, a.column_step, b + first * stride + j, stride, last - first, sum);
      store_tile<T>(sum, a.rows - i, false, c + i * stride + j, stride);
    }
  });
}

/// Starts a vector of columns at their nearest generators, and returns c'y, which equals y'By.
template <class T>
Pack<T> start_at_nearest(Int q, const T* c, Int width, T* y) {
  const Pack<T> zero = {};
  Pack<T> best = zero;
  for (Int j = 0; j < q; ++j) best = larger(best, load(c + j * width));
  const Pack<T> captured = best * best;
  for (Int j = 0; j < q; ++j) {
    const Pack<T> weight = load(c + j * width) == best ? best : zero;
    store(y + j * width, weight);
    best -= weight;  // a tie counts once
  }
  return captured;
}

/// Coordinate ascent on (c'y)² / y'By, which leaves the length of y to the end. Plain descent
/// spends its passes on that length when the generators are close together. With a = c'y, s = y'By
/// and b = (By)_j, the best step in y_j is (c_j s - a b) / (a - c_j b).
template <class T, int Vectors>
void project_strip(const T* gram, Int gram_stride, Int q, const T* c, Int width, int passes, T* y) {
  constexpr int kRows = 4;  // of By at a time
  constexpr T kFlat = sizeof(T) == 4 ? T(1e-4) : T(1e-9);
  const Pack<T> zero = {};
  Pack<T> a[Vectors];
  Pack<T> s[Vectors];
  for (int v = 0; v < Vectors; ++v) {
    a[v] = s[v] = start_at_nearest(q, c + v * kWidth<T>, width, y + v * kWidth<T>);
  }
  for (int pass = 0; pass < passes; ++pass) {
    for (Int j = 0; j < q; j += kRows) {
      const T* rows[kRows];
      for (int t = 0; t < kRows; ++t) rows[t] = gram + (j + t) * gram_stride;
      Pack<T> sum[kRows][Vectors] = {};
      accumulate(rows, 1, y, width, q, sum);
#pragma GCC unroll 4
      for (int t = 0; t < kRows; ++t) {
#pragma GCC unroll 4
        for (int v = 0; v < Vectors; ++v) {
          const Int at = (j + t) * width + v * kWidth<T>;
          const Pack<T> old = load(y + at);
          const Pack<T> c_j = load(c + at);
          const Pack<T> b = sum[t][v];
          const Pack<T> curvature = larger(a[v] - c_j * b, kFlat * a[v] + T(1e-30));
          const Pack<T> step = larger((c_j * s[v] - a[v] * b) / curvature, -old);
          store(y + at, old + step);
          a[v] += step * c_j;
          s[v] += step * (b + b + step);
#pragma GCC unroll 4
          for (int later = t + 1; later < kRows; ++later)
            sum[later][v] += rows[later][j + t] * step;
        }
      }
    }
  }
  for (int v = 0; v < Vectors; ++v) {
    const Pack<T> length = a[v] / s[v];
    for (Int j = 0; j < q; ++j) {
      T* weights = y + j * width + v * kWidth<T>;
      store(weights, larger(length * load(weights), zero));  // NaN becomes zero too
    }
  }
}

template <class T>
void rough_projections(const T* gram, Int gram_stride, Int q, const T* c, Int width, int passes,
                       T* y) {
  for_strips<T>(width, [&](auto vectors, Int i) {
    project_strip<T, decltype(vectors)::value>(gram, gram_stride, q, c + i, width, passes, y + i);
  });
}

}  // namespace
}  // namespace conedist::detail
