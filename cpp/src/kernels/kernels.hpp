// The hot loops, built once for each instruction set and chosen at run time.
//
// The headers of this folder hold no inline function with external linkage: the linker would
// keep one copy of it, possibly the AVX-512 one, for all callers.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/greedy.hpp"

namespace conedist::detail {

using Int = std::ptrdiff_t;

/// A "padded" row has room for a multiple of this many entries, and is zero past its end.
constexpr Int kLanes = 16;
/// `cross` sums this many products at a time, which bounds its rounding error.
constexpr Int kDepth = 128;
/// The widest vector of doubles. A `width` is a multiple of this, or is taken up to the next one.
constexpr Int kBlock = 8;

/// A set of indices is an array of words, one bit for each.
using Word = std::uint64_t;
constexpr Int kWordBits = 64;

/// A linear complementarity problem on a symmetric matrix T that is positive definite on the
/// indices before `positives`, and negative definite on the rest. Find z that is >= 0 on `free`,
/// such that there the slack T z + b is zero where z is not, >= 0 before `positives`, and <= 0 from
/// there on. Any other index stays in the basis, with a slack of zero, or out of it, with z zero.
struct Lcp {
  const double* matrix;
  Int stride;
  Int order;      // a multiple of kBlock
  Int positives;  // a multiple of kBlock
  /// So many rounds change all wrong indices at once, before a slower method that cannot cycle.
  Int block_rounds;
  const Word* free;
  Int* basis;        // out: where z is not zero, ascending; room for 2 (order + kLanes)
  double* values;    // out: z there
  double* slack;     // out
  double* partial;   // out: the slack without the terms of z from `positives` on
  double* feasible;  // room for order
  double* factor;    // room for order (order + kBlock)
};

struct LcpResult {
  Int count;  // of the basis; -1 if the pivoting gave up
  std::int64_t cost;
};

/// To lower z'Kz / x'Ax over z = (x, t) >= floor. The blocks of K are xx, xt, tx and tt. Each has
/// zero rows up to p or q, and padded rows of one of the two strides.
struct Quotient {
  const float *xx, *xt, *tx, *tt, *gram;
  const float* x_diagonal;  // of xx; infinity holds an x at zero
  const float* t_lengths;   // -1 over the diagonal of tt; zero holds a t at zero
  const float* floor;       // of x and then of t, each with its stride
  Int p, q;                 // multiples of kBlock
  Int x_stride, t_stride;
  float* room;  // for twice both strides
  int* chosen;  // room for both strides
};

struct QuotientPoint {
  float *z, *before;     // laid out like the floor; `before` is z a pass earlier
  float *slope, *along;  // the part of Kz for x, and Ax
  float value;
  float squared;  // x'Ax, which should start near 1
  int passes;     // so far
  int falling;    // of those, how many in a row have lowered the value; -1 at the start
};

/// Rows of 16-bit integers come in groups of up to so many. A group holds the first four entries of
/// each of its rows, then the next four of each, and so on.
constexpr Int kGroup = 8;
struct RowGroup {
  const std::int16_t* entries;  // 4 kGroup more may be read past their end
  Int rows;
};

/// The part of a square matrix outside which it is zero.
enum class Triangle : std::uint8_t { none, lower, upper };

/// The left factor of a product, whose entry (i, l) is data[i * row_step + l * column_step].
template <class T>
struct Factor {
  const T* data;
  Int row_step, column_step;
  Int rows, columns;
  Triangle part;
};

template <class T>
struct TypedKernels {
  /// c[i][j] = <a[i], b[j]> for vectors of length k, into padded rows. The bits of an entry do not
  /// depend on its position. With `upper`, entries below the diagonal may be left unwritten.
  void (*cross)(const T* const* a, Int m, const T* const* b, Int n, Int k, T* c, Int c_stride,
                bool upper);
  /// c = a b, where the rows of b and c have one stride. The columns are taken up to whole vectors.
  void (*product)(const Factor<T>& a, const T* b, Int stride, Int columns, T* c);
  /// Approximates, column by column, the y >= 0 that minimises y'By - 2c'y, where B has a unit
  /// diagonal. The q rows of B, c and y are padded, and q is a multiple of 4.
  void (*rough_projections)(const T* gram, Int gram_stride, Int q, const T* c, Int width,
                            int passes, T* y);
  /// <a, b>, summed in double precision.
  double (*dot)(const T* a, const T* b, Int n);
  /// The largest |a[i]|; not finite if an entry is not.
  double (*largest)(const T* a, Int n);
  /// doubles = factor * a, and floats = doubles in single precision. Returns whether they are
  /// equal.
  bool (*convert)(const T* a, Int n, double factor, double* doubles, float* floats);
};

struct Kernels {
  const char* name;
  TypedKernels<float> f32;
  TypedKernels<double> f64;
  /// out[i] = <rows[i], x>.
  void (*dots)(const double* rows, Int stride, Int count, Int n, const double* x, double* out);
  /// x += sign * sum of weights[i] * rows[i].
  void (*combine)(const double* rows, Int stride, Int count, Int n, const double* weights,
                  double sign, double* x);
  /// out = start + sign * sum of weights[k] * rows[chosen[k]], on `width` columns. A null `start`
  /// is zero.
  void (*combine_rows)(const double* rows, Int stride, const Int* chosen, const double* weights,
                       Int count, Int width, const double* start, double sign, double* out);
  /// out = scale * (start - sum of weights[k] * rows[k]), on `width` columns.
  void (*eliminate)(const double* rows, Int stride, const double* weights, Int count, Int width,
                    const double* start, double scale, double* out);
  /// (a, b) = (c a + s b, c b - s a), on `width` columns.
  void (*rotate)(double* a, double* b, Int width, double c, double s);
  /// The first position of the largest of n entries, or -1 if it is not above the threshold. The
  /// row is padded, with entries that are not above it either.
  Int (*first_largest)(const double* a, Int n, double threshold);
  /// Rows `first` to `last` of the upper triangular U with U'DU = A, in place, where D is 1 on the
  /// first `positives` rows and -1 on the rest. Further columns J, up to `width`, become the E with
  /// U'DE = J. Returns `last`, or the first row whose pivot has the wrong sign. `first` is a
  /// multiple of kBlock. Entries below the diagonal are not used, but must be finite.
  Int (*cholesky)(double* a, Int stride, Int first, Int last, Int width, Int positives);
  /// x = U⁻¹x, for an upper triangular U of order n.
  void (*back_substitute)(const double* u, Int stride, Int n, double* x);
  /// Adds `sign` times E'E to rows `first` to `last` of a symmetric matrix, for k rows of `width`
  /// columns. Entries below the diagonal may be left out.
  void (*add_gram)(const double* e, Int stride, Int k, Int first, Int last, Int width, double sign,
                   double* out, Int out_stride);
  /// Solves the problem for the vector b, starting from the basis in the set `basic`, and updates
  /// it. It stops early where the next pivots would gain less than `negligible`; the set then holds
  /// them.
  LcpResult (*complementarity)(const Lcp& lcp, const double* b, double negligible, Word* basic);
  /// Takes so many passes of coordinate descent.
  void (*lower_quotient)(const Quotient& problem, QuotientPoint& point, int passes);
  /// y = the part of Kz for t.
  void (*quotient_slopes)(const Quotient& problem, QuotientPoint point, float* y);
  /// out[i * kGroup + j] = <a[i], b[j]> for j < columns, exactly, for rows of 4 `quads` entries
  /// whose lengths are below 2^15.5. It may write anything to the other columns.
  void (*integer_products)(RowGroup a, RowGroup b, Int columns, Int quads, std::int32_t* out);
  /// For each of the first columns of `floor`, which has kGroup, takes so many passes of coordinate
  /// descent on z'Mz over z >= floor, and gives |Rz|² in double precision. The square matrix has M
  /// above its diagonal, and the lower triangular R in the rest; `steps` is -1 over the diagonal of
  /// M. The order is a multiple of 4, and `room` is for 3 kGroup floats a row.
  void (*dual_lengths)(const float* matrix, const float* steps, Int order, const float* floor,
                       Int columns, int passes, float* room, double* squares);
  /// From half precision, exactly.
  void (*widen_halves)(const std::uint16_t* halves, Int n, float* floats);
  GreedyKernels greedy;
};

const Kernels& kernels();

template <class T>
const TypedKernels<T>& kernels_for();
template <>
const TypedKernels<float>& kernels_for<float>();
template <>
const TypedKernels<double>& kernels_for<double>();

}  // namespace conedist::detail
