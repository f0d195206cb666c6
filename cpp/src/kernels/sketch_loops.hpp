// Kernels on sketches, with a witness in each lane. See kernels.hpp for what each computes.
#pragma once

#include "kernels/simd.hpp"

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

/// Four 16-bit entries of a row take two lanes of these, and so do the sums of their products. The
/// sums of unused lanes may wrap around.
using Quads = Pack<std::uint32_t>;

struct QuadSums {
#if defined(__aarch64__)
  void add(Quads a, Quads b) {
    low = vmlal_s16(low, vget_low_s16(int16x8_t(a)), vget_low_s16(int16x8_t(b)));
    high = vmlal_high_s16(high, int16x8_t(a), int16x8_t(b));
  }
  [[nodiscard]] Quads lanes() const { return Quads(vpaddq_s32(low, high)); }
  int32x4_t low, high;
#else
  void add(Quads a, Quads b) {
#if defined(__AVX512BW__)
    sums += Quads(_mm512_madd_epi16(__m512i(a), __m512i(b)));
#elif defined(__AVX2__)
    sums += Quads(_mm256_madd_epi16(__m256i(a), __m256i(b)));
#elif defined(__SSE2__)
    sums += Quads(_mm_madd_epi16(__m128i(a), __m128i(b)));
#else
    const auto product = [](std::int16_t x, std::int16_t y) { return std::uint32_t(x * y); };
    for (int t = 0; t < kWidth<std::uint32_t>; ++t) {
      sums[t] += product(a[t], b[t]) + product(a[t] >> 16, b[t] >> 16);
    }
#endif
  }
  [[nodiscard]] Quads lanes() const { return sums; }
  Quads sums;
#endif
};

/// The rows of b that a vector takes.
constexpr int kQuadRows = kWidth<std::uint64_t>;

/// For the rows of a from `first` on. The tiles of a group prefetch the next group between them.
template <int Rows, int Vectors>
[[gnu::noinline]] void integer_tile(RowGroup a, Int first, RowGroup b, Int quads,
                                    std::int32_t* out) {
  using Totals = VectorOf<std::uint32_t, kQuadRows>::type;
  QuadSums sums[Rows][Vectors] = {};
  const std::int16_t* row = a.entries + 4 * first;
  const std::int16_t* lanes = b.entries;
  const std::int16_t* ahead = a.entries + 4 * quads * (a.rows + first);
  for (Int l = 0; l < quads; ++l, row += 4 * a.rows, lanes += 4 * b.rows) {
    __builtin_prefetch(ahead + 4 * l * Rows);
    Quads parts[Vectors];
#pragma GCC unroll 4
    for (Int v = 0; v < Vectors; ++v) parts[v] = load_as<Quads>(lanes + 4 * v * kQuadRows);
#pragma GCC unroll 8
    for (Int i = 0; i < Rows; ++i) {
      const auto quad = Quads(Pack<std::uint64_t>{} + load_as<std::uint64_t>(row + 4 * i));
#pragma GCC unroll 4
      for (Int v = 0; v < Vectors; ++v) sums[i][v].add(quad, parts[v]);
    }
  }
#pragma GCC unroll 8
  for (Int i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
    for (Int v = 0; v < Vectors; ++v) {
      const auto both = Pack<std::uint64_t>(sums[i][v].lanes());
      store(out + (first + i) * kGroup + v * kQuadRows,
            __builtin_convertvector(both + (both >> 32), Totals));
    }
  }
}

/// A whole tile has eight sums.
template <int Vectors, int Rows = 8 / Vectors>
void integer_tiles(RowGroup a, Int first, RowGroup b, Int quads, std::int32_t* out) {
  for (; first + Rows <= a.rows; first += Rows)
    integer_tile<Rows, Vectors>(a, first, b, quads, out);
  if constexpr (Rows > 1) integer_tiles<Vectors, Rows / 2>(a, first, b, quads, out);
}

inline void integer_products(RowGroup a, RowGroup b, Int columns, Int quads, std::int32_t* out) {
  constexpr int kVectors = kGroup / kQuadRows;
  if (2 * columns > kGroup) return integer_tiles<kVectors>(a, 0, b, quads, out);
  integer_tiles<(kVectors + 1) / 2>(a, 0, b, quads, out);
}

/// The witnesses that one vector of floats takes.
constexpr int kGroupPart = kVectorBytes >= 32 ? kGroup : kGroup / 2;
using Floats = VectorOf<float, kGroupPart>::type;
/// A step goes this far past the best point of its coordinate, which spares about a third of them.
constexpr float kOverRelaxation = 1.3F;

/// Four rows at a time, with two sums each to overlap their latencies. The entries of z that have
/// just changed come last.
inline void descend_lanes(const float* m, const float* steps, Int order, const float* floor,
                          float* z) {
  const auto at = [](const float* lanes, Int row) { return load_as<Floats>(lanes + row * kGroup); };
  for (Int j = 0; j < order; j += 4) {
    Floats sum[2][4] = {};
    const auto add = [&](Int from, Int to, const float* entries, Int row_step, Int step) {
      for (Int l = from; l < to; l += 2) {
#pragma GCC unroll 2
        for (int half = 0; half < 2; ++half) {
          const Floats other = at(z, l + half);
#pragma GCC unroll 4
          for (int t = 0; t < 4; ++t)
            sum[half][t] += entries[t * row_step + (l + half) * step] * other;
        }
      }
    };
    add(j + 4, order, m + j * order, order, 1);
    const float* block = m + j * order + j;
#pragma GCC unroll 4
    for (int t = 0; t < 4; ++t) {
#pragma GCC unroll 4
      for (int l = t + 1; l < 4; ++l) sum[l % 2][t] += block[t * order + l] * at(z, j + l);
    }
    add(0, j, m + j, 1, order);
#pragma GCC unroll 4
    for (int t = 0; t < 4; ++t) {
      const Floats moved = (1 - kOverRelaxation) * at(z, j + t) +
                           kOverRelaxation * steps[j + t] * (sum[0][t] + sum[1][t]);
      const Floats best = larger(moved, at(floor, j + t));
      store(z + (j + t) * kGroup, best);
#pragma GCC unroll 4
      for (int l = t + 1; l < 4; ++l) sum[0][l] += block[t * order + l] * best;
    }
  }
}

constexpr int kDoublePart = kGroupPart / 2;
using Doubles = VectorOf<double, kDoublePart>::type;

/// |Rz|², for so many vectors of lanes. `z` holds doubles.
template <int Vectors>
void root_squares(const float* root, Int order, const float* z, double* squares) {
  Doubles total[Vectors] = {};
  for (Int i = 0; i < order; i += 4) {
    Doubles sum[4][Vectors] = {};
    const auto add = [&](int row, Int l) {
      const double entry = root[(i + row) * order + l];
#pragma GCC unroll 2
      for (Int v = 0; v < Vectors; ++v) {
        sum[row][v] += entry * load_as<Doubles>(z + 2 * (l * kGroup + v * kDoublePart));
      }
    };
    for (Int l = 0; l < i; ++l) {
#pragma GCC unroll 4
      for (int t = 0; t < 4; ++t) add(t, l);
    }
#pragma GCC unroll 4
    for (int t = 0; t < 4; ++t) {
#pragma GCC unroll 4
      for (int l = 0; l <= t; ++l) add(t, i + l);
      for (int v = 0; v < Vectors; ++v) total[v] += sum[t][v] * sum[t][v];
    }
  }
  for (Int v = 0; v < Vectors; ++v) store(squares + v * kDoublePart, total[v]);
}

inline void dual_lengths(const float* matrix, const float* steps, Int order, const float* floor,
                         Int columns, int passes, float* room, double* squares) {
  float* z = room;
  float* doubled = room + order * kGroup;
  for (Int at = 0; at < order * kGroup; at += kGroupPart) {
    store(z + at, larger(Floats{}, load_as<Floats>(floor + at)));
  }
  for (Int first = 0; first < columns; first += kGroupPart) {
    for (int pass = 0; pass < passes; ++pass) {
      descend_lanes(matrix, steps, order, floor + first, z + first);
    }
  }
  for (Int at = 0; at < order * kGroup; at += kDoublePart) {
    Doubles wide;
    for (Int t = 0; t < kDoublePart; ++t) wide[t] = z[at + t];
    store(doubled + 2 * at, wide);
  }
  for (Int first = 0; first < columns; first += kGroupPart) {
    const auto sum = columns - first > kDoublePart ? root_squares<2> : root_squares<1>;
    sum(matrix, order, doubled + 2 * first, squares + first);
  }
}

}  // namespace
}  // namespace conedist::detail
