#include "base/large_spans.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

/// One pass, which is enough for rows that are nearly orthogonal to the basis already.
void subtract_span(Matrix& rows, const MatrixView& basis) {
  rows -= cross(cross(rows, basis), transposed(basis));
}

}  // namespace

double span_work(Int count, Int dim) {
  return static_cast<double>(count) * static_cast<double>(dim * std::min(count, dim));
}

Matrix sparse_cross(const Matrix& a, const Matrix& b) {
  const Int zeros = std::count(a.data(), a.data() + a.size(), 0.0);
  if (kMatrixSpeedup * (a.size() - zeros) > a.size()) return cross(a, b);
  const Matrix columns = transposed(b);
  const Int count = b.rows();
  Matrix out = Matrix::Zero(a.rows(), count);
  for (Int i = 0; i < a.rows() && count > 0; ++i) {
    Cost cost = a.cols();
    for (Int k = 0; k < a.cols(); ++k) {
      if (a(i, k) == 0) continue;
      kernels().combine(&columns(k, 0), count, 1, count, &a(i, k), 1, &out(i, 0));
      cost += count;
    }
    checkpoint(cost);
  }
  return out;
}

// Pivoted Gram-Schmidt, on a panel of the longest rows at a time.
Matrix blocked_basis(const MatrixView& rows, double tolerance) {
  const Int n = rows.cols();
  if (span_work(rows.rows(), n) < kLargeSpan) return orthonormal_basis(rows, tolerance);
  Matrix rest = copy_of(rows);
  Matrix basis(std::min(rows.rows(), n), n);
  Int rank = 0;
  while (rank < basis.rows()) {
    checkpoint(4 * rest.size());
    const Vector lengths = row_lengths(rest);
    Indices left = largest_first(lengths, (lengths.array() > tolerance).count());
    if (left.empty()) break;
    const double least = std::max(tolerance, kPanelPivotShare * lengths[left[0]]);
    rest = rows_at(rest, left);
    const Int size = std::min(kPanelRows, rest.rows());
    Matrix panel = copy_of(rest.topRows(size));
    subtract_span(panel, basis.topRows(rank));
    Matrix more = orthonormal_basis(panel, least);
    if (lengths[left[0]] < 1e-6) {  // Such short rows are in large part rounding, along the basis.
      more = orthonormal_basis(without_span(more, basis.topRows(rank)), 0.5);
    }
    for (Int i = 0; i < more.rows() && rank < basis.rows(); ++i) {
      set_row(basis, rank++, row_of(more, i));
    }
    if (more.rows() > 0) {
      subtract_span(rest, more);
    } else {
      rest = copy_of(rest.bottomRows(rest.rows() - 1));
    }
  }
  return resized(basis, rank, n);
}

// While a dimension is missing, some axis has a part of at least 1 / √n in it.
Matrix blocked_complement(const Matrix& basis) {
  const Int n = basis.cols();
  const Matrix columns = transposed(basis);
  Matrix projector = opposite_rows(cross(columns, columns));
  add_to_diagonal(projector, 1);
  Matrix rest = blocked_basis(projector, 0.5 / std::sqrt(static_cast<double>(n)));
  subtract_span(rest, basis);
  return rest;
}

}  // namespace conedist::detail
