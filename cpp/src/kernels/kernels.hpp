// The hot loops, built once for each instruction set and chosen at run time.
//
// The headers of this folder hold no inline function with external linkage: the linker would
// keep one copy of it, possibly the AVX-512 one, for all callers.
#pragma once

#include <cstddef>

namespace conedist::detail {

using Index = std::ptrdiff_t;

/// A "padded" row has room for a multiple of this many entries, and is zero past its end.
constexpr Index kLanes = 16;
/// `cross` sums this many products at a time, which bounds its rounding error.
constexpr Index kDepth = 128;
constexpr Index kEigenWorkRows = 19;

template <class T>
struct TypedKernels {
  /// c[i][j] = <a[i], b[j]> for vectors of length k, into padded rows. The bits of an entry do not
  /// depend on its position. With `upper`, entries below the diagonal may be left unwritten.
  void (*cross)(const T* const* a, Index m, const T* const* b, Index n, Index k, T* c,
                Index c_stride, bool upper);
  /// c = a b, where a(i, l) = a[i * a_row + l * a_col] is m x k, and b and c have padded rows of
  /// length `width`.
  void (*product)(const T* a, Index a_row, Index a_col, Index m, Index k, const T* b, Index width,
                  T* c);
  /// Approximates, column by column, the y >= 0 that minimises y'By - 2c'y, where B has a unit
  /// diagonal. The q rows of B, c and y are padded, and q is a multiple of 4.
  void (*descend)(const T* gram, Index gram_stride, Index q, const T* c, Index width, int sweeps,
                  T* y);
  /// <a, b>, summed in double precision.
  double (*dot)(const T* a, const T* b, Index n);
  /// The largest |a[i]|; not finite if an entry is not.
  double (*largest)(const T* a, Index n);
  /// wide = factor * a, and narrow = wide in single precision. Returns whether they are equal.
  bool (*convert)(const T* a, Index n, double factor, double* wide, float* narrow);
};

struct Kernels {
  const char* name;
  TypedKernels<float> narrow;
  TypedKernels<double> wide;
  /// out[i] = <rows[i], x>.
  void (*dots)(const double* rows, Index stride, Index count, Index n, const double* x,
               double* out);
  /// x += sign * sum of weights[i] * rows[i].
  void (*combine)(const double* rows, Index stride, Index count, Index n, const double* weights,
                  double sign, double* x);
  /// Finds the positive eigenvalues of the symmetric n x n matrix a, largest first, and their
  /// eigenvectors as rows, and returns their number. Destroys a. All arrays are aligned and have
  /// padded rows of length `stride`; `work` has kEigenWorkRows of them.
  Index (*positive_eigenpairs)(double* a, Index stride, Index n, double* values, double* vectors,
                               double* work);
};

const Kernels& kernels();

template <class T>
const TypedKernels<T>& kernels_for();
template <>
const TypedKernels<float>& kernels_for<float>();
template <>
const TypedKernels<double>& kernels_for<double>();

}  // namespace conedist::detail
