// The eigenpairs of a symmetric matrix that have positive eigenvalues, where those are few.
// Householder reduction to a tridiagonal T, then bisection and inverse iteration, with one
// eigenvalue in each lane of a vector. The accuracy, about 1e-7 of the norm, suits an iteration
// whose result is checked afterwards.
#pragma once

#include "kernels/vector_loops.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

/// a[i] -= v[i] w + w[i] v on the leading k rows, whole vectors at a time.
inline void subtract_rank_two(double* a, Index stride, Index k, const double* v, const double* w) {
  for (Index j = 0; j < k; j += kStep) {
    const Pack<double> v_part = load(v + j);
    const Pack<double> w_part = load(w + j);
#pragma GCC unroll 4
    for (Index i = 0; i < k; ++i) {
      double* entries = a + i * stride + j;
      store(entries, load(entries) - v[i] * w_part - w[i] * v_part);
    }
  }
}

/// Row k is reflected onto its subdiagonal entry by I - vv', and v takes its place.
inline void reflect_row(double* a, Index stride, Index k, double* diagonal, double* beside,
                        double* w) {
  double* v = a + k * stride;
  const Index padded = (k + kStep - 1) / kStep * kStep;
  diagonal[k] = v[k];
  for (Index i = k; i < padded; ++i) v[i] = 0;
  const double length = __builtin_sqrt(dot(v, v, padded));
  beside[k] = 0;
  if (!(length > 1e-100)) return;
  beside[k] = v[k - 1] > 0 ? -length : length;
  const double scale = 1 / __builtin_sqrt(length * (length + __builtin_fabs(v[k - 1])));
  v[k - 1] -= beside[k];
  for (Index i = 0; i < padded; i += kStep) {
    store(v + i, scale * load(v + i));
    store(w + i, Pack<double>{});
  }
  combine(a, stride, k, padded, v, 1, w);
  const double half = dot(v, w, padded) / 2;
  for (Index i = 0; i < padded; i += kStep) store(w + i, load(w + i) - half * load(v + i));
  subtract_rank_two(a, stride, k, v, w);
}

/// Sturm's count of the eigenvalues of T above each shift.
inline Pack<float> count_above(const double* diagonal, const double* beside, Index n,
                               Pack<float> shifts) {
  const Pack<float> zero = {};
  Pack<float> count = zero;
  Pack<float> pivot = zero + 1;
  for (Index i = 0; i < n; ++i) {
    // Never 0 / 0; the infinity after a zero pivot does the right thing.
    const auto coupling = static_cast<float>(beside[i] * beside[i] + 1e-30);
    pivot = (static_cast<float>(diagonal[i]) - shifts) - coupling / pivot;
    count += pivot >= zero ? zero + 1 : zero;
  }
  return count;
}

inline Index positive_eigenvalues(const double* diagonal, const double* beside, Index n,
                                  double* values) {
  constexpr int kHalvings = 24;
  const Pack<float> zero = {};
  float top = 0;
  for (Index i = 0; i < n; ++i) {
    const double next = i + 1 < n ? __builtin_fabs(beside[i + 1]) : 0;
    top = larger(top, static_cast<float>(diagonal[i] + __builtin_fabs(beside[i]) + next));
  }
  const auto count = static_cast<Index>(count_above(diagonal, beside, n, zero)[0]);
  for (Index first = 0; first < count; first += kWidth<float>) {
    Pack<float> rank = zero;
    for (Index t = 0; t < kWidth<float>; ++t) rank[t] = static_cast<float>(first + t);
    Pack<float> low = zero;
    Pack<float> high = zero + top;
    for (int step = 0; step < kHalvings; ++step) {
      const Pack<float> middle = (low + high) / 2;
      const auto above = count_above(diagonal, beside, n, middle) > rank;
      low = above ? middle : low;
      high = above ? high : middle;
    }
    for (Index t = 0; t < kWidth<float>; ++t) values[first + t] = (low[t] + high[t]) / 2;
  }
  return count;
}

/// Solves (T - shift) x = x, from the reciprocal pivots of its factorisation, and normalises.
inline void inverse_step(const double* beside, Index n, const Pack<double>* reciprocal,
                         Pack<double>* x) {
  for (Index i = 1; i < n; ++i) x[i] -= beside[i] * reciprocal[i - 1] * x[i - 1];
  x[n - 1] *= reciprocal[n - 1];
  Pack<double> scale = x[n - 1] * x[n - 1];
  for (Index i = n - 2; i >= 0; --i) {
    x[i] = (x[i] - beside[i + 1] * x[i + 1]) * reciprocal[i];
    scale += x[i] * x[i];
  }
  for (Index t = 0; t < kStep; ++t) scale[t] = 1 / __builtin_sqrt(scale[t]);
  for (Index i = 0; i < n; ++i) x[i] *= scale;
}

/// Eigenvectors of T for the given values, which their Rayleigh quotients then replace.
inline void tridiagonal_vectors(const double* diagonal, const double* beside, Index n, Index first,
                                double* values, Pack<double>* reciprocal, Pack<double>* x) {
  const Pack<double> zero = {};
  const Pack<double> shifts = load(values + first);
  for (Index i = 0; i < n; ++i) {
    Pack<double> pivot = diagonal[i] - shifts;
    if (i > 0) pivot -= beside[i] * beside[i] * reciprocal[i - 1];
    reciprocal[i] = 1 / (pivot * pivot < 1e-24 ? zero + 1e-12 : pivot);
    // Scattered starts, so that the vectors of a repeated eigenvalue are independent.
    for (Index t = 0; t < kStep; ++t) {
      const auto mixed = static_cast<unsigned>(i * 7919 + (first + t) * 104729 + 1) * 2654435761U;
      x[i][t] = static_cast<int>((mixed ^ (mixed >> 15)) * 2246822519U);
    }
  }
  for (int step = 0; step < 3; ++step) inverse_step(beside, n, reciprocal, x);
  Pack<double> quotient = diagonal[0] * x[0] * x[0];
  for (Index i = 1; i < n; ++i) quotient += (diagonal[i] * x[i] + 2 * beside[i] * x[i - 1]) * x[i];
  store(values + first, quotient);
}

inline void undo_reflections(const double* a, Index stride, Index n, Pack<double>* x) {
  for (Index k = 1; k < n; ++k) {
    const double* v = a + k * stride;
    Pack<double> sums[4] = {};
    Index i = 0;
    for (; i + 4 <= k; i += 4) {
#pragma GCC unroll 4
      for (Index t = 0; t < 4; ++t) sums[t] += v[i + t] * x[i + t];
    }
    for (; i < k; ++i) sums[0] += v[i] * x[i];
    const Pack<double> along = (sums[0] + sums[1]) + (sums[2] + sums[3]);
#pragma GCC unroll 4
    for (i = 0; i < k; ++i) x[i] -= v[i] * along;
  }
}

inline Index positive_eigenpairs(double* a, Index stride, Index n, double* values, double* vectors,
                                 double* work) {
  double* diagonal = work;
  double* beside = work + stride;  // beside[i] couples i - 1 and i
  auto* reciprocal = reinterpret_cast<Pack<double>*>(work + 3 * stride);
  Pack<double>* x = reciprocal + n;
  for (Index k = n - 1; k > 0; --k) reflect_row(a, stride, k, diagonal, beside, work + 2 * stride);
  diagonal[0] = a[0];
  beside[0] = 0;
  const Index count = positive_eigenvalues(diagonal, beside, n, values);
  for (Index first = 0; first < count; first += kStep) {
    tridiagonal_vectors(diagonal, beside, n, first, values, reciprocal, x);
    undo_reflections(a, stride, n, x);
    for (Index j = first; j < smaller(count, first + kStep); ++j) {
      double* vector = vectors + j * stride;
      for (Index i = 0; i < stride; ++i) vector[i] = i < n ? x[i][j - first] : 0;
      Index near = j;
      while (near > 0 && values[near - 1] - values[j] < 1e-4 * values[0]) --near;
      if (near == j) continue;
      double* along = work + 2 * stride;
      dots(vectors + near * stride, stride, j - near, stride, vector, along);
      combine(vectors + near * stride, stride, j - near, stride, along, -1, vector);
      const double scale = 1 / __builtin_sqrt(dot(vector, vector, stride) + 1e-300);
      for (Index i = 0; i < n; ++i) vector[i] *= scale;
    }
  }
  return count;
}

}  // namespace
}  // namespace conedist::detail
