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

/// The lanes of a group that one vector takes.
constexpr int kGroupPart = kVectorBytes >= 32 ? kGroup : kGroup / 2;
using Floats = VectorOf<float, kGroupPart>::type;
/// Two 16-bit entries in each lane, or their sums. Those of unused lanes may wrap around.
using Pairs = VectorOf<std::uint32_t, kGroupPart>::type;

/// In each lane, a sum of the products of two pairs of entries.
struct PairSums {
#if defined(__AVX2__)
  void add(Pairs a, Pairs b) { sums += Pairs(_mm256_madd_epi16(__m256i(a), __m256i(b))); }
#elif defined(__SSE2__)
  void add(Pairs a, Pairs b) { sums += Pairs(_mm_madd_epi16(__m128i(a), __m128i(b))); }
#elif !defined(__aarch64__)
  void add(Pairs a, Pairs b) {
    const auto product = [](std::int16_t x, std::int16_t y) { return std::uint32_t(x * y); };
    for (int t = 0; t < kGroupPart; ++t)
      sums[t] += product(a[t], b[t]) + product(a[t] >> 16, b[t] >> 16);
  }
#endif
#if defined(__aarch64__)
  void add(Pairs a, Pairs b) {
    low = vmlal_s16(low, vget_low_s16(int16x8_t(a)), vget_low_s16(int16x8_t(b)));
    high = vmlal_high_s16(high, int16x8_t(a), int16x8_t(b));
  }
  [[nodiscard]] Pairs total() const { return Pairs(vpaddq_s32(low, high)); }
  int32x4_t low, high;
#else
  [[nodiscard]] Pairs total() const { return sums; }
  Pairs sums;
#endif
};

template <int Rows>
[[gnu::noinline]] void integer_tile(const std::int16_t* a, RowGroup b, Int pairs,
                                    std::int32_t* out) {
  constexpr Int kAhead = 1024;  // entries; one of the two streams comes from memory
  for (Int first = 0; first < b.rows; first += kGroupPart) {
    PairSums sums[Rows] = {};
    const std::int16_t* row = a;
    const std::int16_t* lanes = b.entries + 2 * first;
#pragma GCC unroll 2
    for (Int l = 0; l < pairs; ++l, row += 2 * Int{Rows}, lanes += 2 * b.rows) {
      __builtin_prefetch(row + kAhead);
      const auto part = load_as<Pairs>(lanes);
#pragma GCC unroll 8
      for (Int i = 0; i < Rows; ++i)
        sums[i].add(Pairs{} + load_as<std::uint32_t>(row + 2 * i), part);
    }
#pragma GCC unroll 8
    for (Int i = 0; i < Rows; ++i) store(out + i * kGroup + first, sums[i].total());
  }
}

template <int Rows = kGroup>
void integer_products(RowGroup a, RowGroup b, Int pairs, std::int32_t* out) {
  if constexpr (Rows > 1) {
    if (a.rows < Rows) return integer_products<Rows - 1>(a, b, pairs, out);
  }
  integer_tile<Rows>(a.entries, b, pairs, out);
}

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
      const Floats best = larger(steps[j + t] * (sum[0][t] + sum[1][t]), at(floor, j + t));
      store(z + (j + t) * kGroup, best);
#pragma GCC unroll 4
      for (int l = t + 1; l < 4; ++l) sum[0][l] += block[t * order + l] * best;
    }
  }
}

inline void dual_lengths(const float* matrix, const float* steps, Int order, const float* floor,
                         int passes, float* room, double* squares) {
  constexpr Int kWide = kGroupPart / 2;
  using Doubles = VectorOf<double, kWide>::type;
  float* z = room;
  float* doubled = room + order * kGroup;  // z in double precision
  for (Int at = 0; at < order * kGroup; at += kGroupPart) {
    store(z + at, larger(Floats{}, load_as<Floats>(floor + at)));
  }
  for (int pass = 0; pass < passes; ++pass) {
    for (Int first = 0; first < kGroup; first += kGroupPart) {
      descend_lanes(matrix, steps, order, floor + first, z + first);
    }
  }
  for (Int at = 0; at < order * kGroup; at += kWide) {
    Doubles wide;
    for (Int t = 0; t < kWide; ++t) wide[t] = z[at + t];
    store(doubled + 2 * at, wide);
  }
  for (Int first = 0; first < kGroup; first += kGroupPart) {
    Doubles total[2] = {};
    for (Int i = 0; i < order; i += 4) {
      Doubles sum[4][2] = {};
      const auto add = [&](int row, Int l) {
        const double entry = matrix[(i + row) * order + l];
        sum[row][0] += entry * load_as<Doubles>(doubled + 2 * (l * kGroup + first));
        sum[row][1] += entry * load_as<Doubles>(doubled + 2 * (l * kGroup + first + kWide));
      };
      for (Int l = 0; l < i; ++l) {
#pragma GCC unroll 4
        for (int t = 0; t < 4; ++t) add(t, l);
      }
#pragma GCC unroll 4
      for (int t = 0; t < 4; ++t) {
#pragma GCC unroll 4
        for (int l = 0; l <= t; ++l) add(t, i + l);
        total[0] += sum[t][0] * sum[t][0];
        total[1] += sum[t][1] * sum[t][1];
      }
    }
    store(squares + first, total[0]);
    store(squares + first + kWide, total[1]);
  }
}

}  // namespace
}  // namespace conedist::detail
