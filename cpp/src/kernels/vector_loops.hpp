// Kernels that run along rows. See kernels.hpp for what each computes.
#pragma once

#include "kernels/simd.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

constexpr Int kStep = kWidth<double>;

template <class T>
double dot(const T* a, const T* b, Int n) {
  Pack<double> sum[4] = {};
  Int i = 0;
  for (; i + 4 * kStep <= n; i += 4 * kStep) {
#pragma GCC unroll 4
    for (Int t = 0; t < 4; ++t) {
      sum[t] += load_doubles(a + i + t * kStep) * load_doubles(b + i + t * kStep);
    }
  }
  for (; i + kStep <= n; i += kStep) sum[0] += load_doubles(a + i) * load_doubles(b + i);
  double result = total((sum[0] + sum[1]) + (sum[2] + sum[3]));
  for (; i < n; ++i) result += static_cast<double>(a[i]) * b[i];
  return result;
}

template <class T>
double largest(const T* a, Int n) {
  Pack<T> best = {};
  Pack<T> poison = {};  // x * 0 is NaN exactly when x is not finite
  Int i = 0;
  for (; i + kWidth<T> <= n; i += kWidth<T>) {
    const Pack<T> x = load(a + i);
    best = larger(best, larger(x, -x));
    poison += x * T{0};
  }
  T result = 0;
  T spoiled = 0;
  for (Int t = 0; t < kWidth<T>; ++t) {
    result = larger<T>(result, best[t]);
    spoiled += poison[t];
  }
  for (; i < n; ++i) {
    result = larger(result, larger(a[i], -a[i]));
    spoiled += a[i] * T{0};
  }
  return result + spoiled;
}

template <class T>
bool convert(const T* __restrict a, Int n, double factor, double* __restrict doubles,
             float* __restrict floats) {
  long long differences = 0;
  for (Int i = 0; i < n; ++i) {
    const double value = factor * a[i];
    const auto rounded = static_cast<float>(value);
    doubles[i] = value;
    floats[i] = rounded;
    differences += rounded != value ? 1 : 0;
  }
  return differences == 0;
}

/// A half has 5 bits of exponent with a bias of 15, and 10 of fraction.
inline Pack<float> widened(VectorOf<std::uint16_t, kWidth<float>>::type halves) {
#if defined(__AVX512F__)
  return _mm512_maskz_cvtph_ps(0xFFFF, __m256i(halves));
#elif defined(__F16C__)
  return _mm256_cvtph_ps(__m128i(halves));
#else
  using Bits = Pack<std::int32_t>;
  const Bits all = __builtin_convertvector(halves, Bits);
  const Bits magnitude = all & 0x7FFF;
  const Bits normal = (magnitude << 13) + (112 << 23) + ((magnitude >= 0x7C00) & 112 << 23);
  const Bits subnormal = Bits(__builtin_convertvector(magnitude, Pack<float>) * 0x1p-24F);
  const Bits sign = (all != magnitude) & INT32_MIN;
  return Pack<float>((magnitude < 0x400 ? subnormal : normal) | sign);
#endif
}

inline void widen_halves(const std::uint16_t* halves, Int n, float* floats) {
  using Halves = VectorOf<std::uint16_t, kWidth<float>>::type;
  Int i = 0;
  for (; i + kWidth<float> <= n; i += kWidth<float>) {
    store(floats + i, widened(load_as<Halves>(halves + i)));
  }
  for (; i < n; ++i) floats[i] = widened(Halves{} + halves[i])[0];
}

template <int Rows>
void dots_of(const double* rows, Int stride, Int n, const double* x, double* out) {
  Pack<double> sum[Rows] = {};
  Int i = 0;
  for (; i + kStep <= n; i += kStep) {
    const Pack<double> part = load(x + i);
#pragma GCC unroll 4
    for (int t = 0; t < Rows; ++t) sum[t] += part * load(rows + t * stride + i);
  }
  double result[Rows];
#pragma GCC unroll 4
  for (int t = 0; t < Rows; ++t) result[t] = total(sum[t]);
  for (Int left = n % kStep; left > 0; --left, ++i) {
#pragma GCC unroll 4
    for (int t = 0; t < Rows; ++t) result[t] += x[i] * rows[t * stride + i];
  }
#pragma GCC unroll 4
  for (int t = 0; t < Rows; ++t) out[t] = result[t];
}

inline void dots(const double* rows, Int stride, Int count, Int n, const double* x, double* out) {
  Int j = 0;
  for (; j + 4 <= count; j += 4) dots_of<4>(rows + j * stride, stride, n, x, out + j);
  for (; j < count; ++j) dots_of<1>(rows + j * stride, stride, n, x, out + j);
}

template <int Rows>
void combine_of(const double* rows, Int stride, Int n, const double* weights, double sign,
                double* x) {
  double factor[Rows];
#pragma GCC unroll 4
  for (int t = 0; t < Rows; ++t) factor[t] = sign * weights[t];
  Int i = 0;
  for (; i + kStep <= n; i += kStep) {
    Pack<double> sum = load(x + i);
#pragma GCC unroll 4
    for (int t = 0; t < Rows; ++t) sum += factor[t] * load(rows + t * stride + i);
    store(x + i, sum);
  }
  for (Int left = n % kStep; left > 0; --left, ++i) {
    double sum = x[i];
#pragma GCC unroll 4
    for (int t = 0; t < Rows; ++t) sum += factor[t] * rows[t * stride + i];
    x[i] = sum;
  }
}

inline void combine(const double* rows, Int stride, Int count, Int n, const double* weights,
                    double sign, double* x) {
  Int j = 0;
  for (; j + 4 <= count; j += 4) combine_of<4>(rows + j * stride, stride, n, weights + j, sign, x);
  for (; j < count; ++j) combine_of<1>(rows + j * stride, stride, n, weights + j, sign, x);
}

/// Calls finish(column, sum of weights[k] * row_at(k)) for each vector of columns. A strip of
/// vectors at a time, so that the sums stay in registers and overlap their latencies.
template <class RowAt, class Finish>
[[gnu::always_inline]] inline void sum_rows(RowAt row_at, const double* weights, Int count,
                                            Int width, Finish finish) {
  Int j = 0;
  const auto strip = [&](auto vectors) __attribute__((always_inline)) {
    constexpr int kVectors = decltype(vectors)::value;
    if (width - j <= (kVectors - 1) * kStep) return false;
    Pack<double> sum[kVectors] = {};
    for (Int k = 0; k < count; ++k) {
      const double* row = row_at(k) + j;
#pragma GCC unroll 8
      for (int v = 0; v < kVectors; ++v) sum[v] += weights[k] * load(row + v * kStep);
    }
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) finish(j + v * kStep, sum[v]);
    j += kVectors * kStep;
    return true;
  };
  while (strip(Count<6>{})) {
  }
  strip(Count<5>{}) || strip(Count<4>{}) || strip(Count<3>{}) || strip(Count<2>{}) ||
      strip(Count<1>{});
}

inline void combine_rows(const double* rows, Int stride, const Int* chosen, const double* weights,
                         Int count, Int width, const double* start, double sign, double* out) {
  sum_rows([=](Int k) { return rows + chosen[k] * stride; }, weights, count, width,
           [=](Int j, Pack<double> sum) {
             store(out + j, start != nullptr ? load(start + j) + sign * sum : sign * sum);
           });
}

inline void eliminate(const double* rows, Int stride, const double* weights, Int count, Int width,
                      const double* start, double scale, double* out) {
  sum_rows([=](Int k) { return rows + k * stride; }, weights, count, width,
           [=](Int j, Pack<double> sum) { store(out + j, scale * (load(start + j) - sum)); });
}

inline void rotate(double* a, double* b, Int width, double c, double s) {
  for (Int j = 0; j < width; j += kStep) {
    const Pack<double> first = load(a + j);
    const Pack<double> second = load(b + j);
    store(a + j, c * first + s * second);
    store(b + j, c * second - s * first);
  }
}

inline Int first_largest(const double* a, Int n, double threshold) {
  Pack<double> best = Pack<double>{} + threshold;
  for (Int j = 0; j < n; j += kStep) best = larger(load(a + j), best);
  double top = threshold;
  for (Int t = 0; t < kStep; ++t) top = larger<double>(best[t], top);
  for (Int j = 0; j < n && top > threshold; j += kStep) {
    const unsigned lanes = lanes_at_least(load(a + j), top);
    if (lanes != 0) return j + __builtin_ctz(lanes);
  }
  return -1;
}

}  // namespace
}  // namespace conedist::detail
