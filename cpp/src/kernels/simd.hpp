// Vector types of the instruction set that this file is compiled for. All has internal linkage.
#pragma once

#include "kernels/kernels.hpp"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
constexpr int kRegisters = 32;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
constexpr int kRegisters = 16;
#elif defined(__aarch64__)
constexpr int kVectorBytes = 16;
constexpr int kRegisters = 32;
#else
constexpr int kVectorBytes = 16;
constexpr int kRegisters = 16;
#endif

template <int N>
struct Count {
  static constexpr int value = N;
};

template <class T, int Lanes>
struct VectorOf {
  typedef T type __attribute__((vector_size(Lanes * sizeof(T))));  // NOLINT(modernize-use-using)
};

template <class T>
constexpr Int kWidth = kVectorBytes / sizeof(T);
template <class T>
using Pack = typename VectorOf<T, kWidth<T>>::type;

template <class V, class T>
V load_as(const T* from) {
  V value;
  __builtin_memcpy(&value, from, sizeof(V));
  return value;
}

template <class T>
Pack<T> load(const T* from) {
  return load_as<Pack<T>>(from);
}

template <class T, class V>
void store(T* to, V value) {
  __builtin_memcpy(to, &value, sizeof(V));
}

inline Pack<double> load_doubles(const double* from) { return load(from); }

inline Pack<double> load_doubles(const float* from) {
  Pack<double> value;
  for (Int i = 0; i < kWidth<double>; ++i) value[i] = from[i];
  return value;
}

/// Bit t is set if lane t is at least the threshold.
inline unsigned lanes_at_least(Pack<double> value, double threshold) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(value, _mm512_set1_pd(threshold), _CMP_GE_OQ);
#elif defined(__AVX2__)
  return _mm256_movemask_pd(_mm256_cmp_pd(value, _mm256_set1_pd(threshold), _CMP_GE_OQ));
#else
  return (value[0] >= threshold ? 1 : 0) | (value[1] >= threshold ? 2 : 0);
#endif
}

template <class V>
V larger(V a, V b) {
  return a > b ? a : b;
}

template <class V>
V smaller(V a, V b) {
  return a < b ? a : b;
}

template <class T, int Lanes>
T total_of(typename VectorOf<T, Lanes>::type value) {
  if constexpr (Lanes == 2) {
    return value[0] + value[1];
  } else {
    typename VectorOf<T, Lanes / 2>::type halves[2];
    __builtin_memcpy(halves, &value, sizeof(value));
    return total_of<T, Lanes / 2>(halves[0] + halves[1]);
  }
}

inline double total(Pack<double> value) { return total_of<double, kWidth<double>>(value); }

}  // namespace
}  // namespace conedist::detail
