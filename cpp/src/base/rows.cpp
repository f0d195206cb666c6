#include "base/rows.hpp"

#include <algorithm>
#include <cmath>

namespace conedist::detail {
namespace {

const double* start_of(const MatrixView& rows, Int i) {
  return rows.data() + i * rows.outerStride();
}

double* start_of(Matrix& rows, Int i) { return rows.data() + i * rows.cols(); }

double sum_of_squares(const double* entries, Int n) {
  return Eigen::Map<const Vector>(entries, n).squaredNorm();
}

}  // namespace

Vector vector_of(const double* entries, Int n) {
  Vector x(n);
  std::copy_n(entries, n, x.data());
  return x;
}

double length_of(const double* entries, Int n) { return std::sqrt(sum_of_squares(entries, n)); }

bool all_finite(const double* entries, Int n) {
  return std::all_of(entries, entries + n, [](double entry) { return std::isfinite(entry); });
}

double careful_length(const Vector& x) {
  const double length = x.norm();
  if (is_moderate(length)) return length;
  double largest = 0;
  for (const double entry : x) largest = std::max(largest, std::abs(entry));
  if (largest == 0 || std::isinf(largest)) return largest;
  return largest * Vector(x / largest).norm();
}

Vector resized(const Vector& x, Int n) {
  Vector head = Vector::Zero(n);
  std::copy_n(x.data(), std::min(n, x.size()), head.data());
  return head;
}

Vector axis_vector(Int n, Int k) {
  Vector x = Vector::Zero(n);
  x[k] = 1;
  return x;
}

Vector entrywise_product(const Vector& a, const Vector& b) { return a.cwiseProduct(b); }

Vector positive_part(Vector x) {
  for (double& entry : x) entry = std::max(entry, 0.0);
  return x;
}

Vector diagonal_of(const Matrix& square) {
  Vector diagonal(square.rows());
  for (Int i = 0; i < square.rows(); ++i) diagonal[i] = square(i, i);
  return diagonal;
}

Vector row_of(const MatrixView& rows, Int i) {
  eigen_assert(i >= 0 && i < rows.rows());
  return vector_of(start_of(rows, i), rows.cols());
}

void set_row(Matrix& rows, Int i, const Vector& x) {
  eigen_assert(i >= 0 && i < rows.rows() && x.size() == rows.cols());
  std::copy_n(x.data(), x.size(), start_of(rows, i));
}

Matrix as_row(const Vector& x) {
  Matrix rows(1, x.size());
  set_row(rows, 0, x);
  return rows;
}

std::vector<const double*> row_starts(const MatrixView& rows) {
  std::vector<const double*> starts(rows.rows());
  for (Int i = 0; i < rows.rows(); ++i) starts[i] = start_of(rows, i);
  return starts;
}

Matrix copy_of(const MatrixView& rows) { return resized(rows, rows.rows(), rows.cols()); }

Matrix rows_at(const MatrixView& rows, const Indices& chosen) {
  Matrix some(static_cast<Int>(chosen.size()), rows.cols());
  for (Int k = 0; k < some.rows(); ++k) {
    eigen_assert(chosen[k] >= 0 && chosen[k] < rows.rows());
    std::copy_n(start_of(rows, chosen[k]), rows.cols(), start_of(some, k));
  }
  return some;
}

Matrix stacked(const MatrixView& top, const MatrixView& bottom) {
  eigen_assert(top.cols() == bottom.cols());
  Matrix all(top.rows() + bottom.rows(), top.cols());
  for (Int i = 0; i < all.rows(); ++i) {
    const double* from = i < top.rows() ? start_of(top, i) : start_of(bottom, i - top.rows());
    std::copy_n(from, all.cols(), start_of(all, i));
  }
  return all;
}

Matrix side_by_side(const MatrixView& left, const MatrixView& right) {
  eigen_assert(left.rows() == right.rows());
  Matrix all = resized(left, left.rows(), left.cols() + right.cols());
  for (Int i = 0; i < all.rows(); ++i) {
    std::copy_n(start_of(right, i), right.cols(), start_of(all, i) + left.cols());
  }
  return all;
}

Matrix transposed(const MatrixView& rows) { return rows.transpose(); }

Matrix opposite_rows(const MatrixView& rows) {
  Matrix opposite = copy_of(rows);
  for (Int at = 0; at < opposite.size(); ++at) opposite(at) = -opposite(at);
  return opposite;
}

Matrix resized(const MatrixView& rows, Int count, Int columns) {
  Matrix corner(count, columns);
  for (Int i = 0; i < count; ++i) {
    double* to = start_of(corner, i);
    const Int kept = i < rows.rows() ? std::min(columns, rows.cols()) : 0;
    if (kept > 0) std::copy_n(start_of(rows, i), kept, to);
    std::fill(to + kept, to + columns, 0.0);
  }
  return corner;
}

Matrix axes_from(Int first, Int n) {
  Matrix axes = Matrix::Zero(n - first, n);
  for (Int i = 0; i < axes.rows(); ++i) axes(i, first + i) = 1;
  return axes;
}

Matrix rows_less(Matrix rows, const Vector& x) {
  for (Int i = 0; i < rows.rows(); ++i) {
    for (Int j = 0; j < rows.cols(); ++j) rows(i, j) -= x[j];
  }
  return rows;
}

void add_to_diagonal(Matrix& square, double amount) {
  for (Int i = 0; i < square.rows(); ++i) square(i, i) += amount;
}

Vector sum_of_rows(const MatrixView& rows) {
  Vector sum = Vector::Zero(rows.cols());
  for (Int i = 0; i < rows.rows(); ++i) {
    for (Int j = 0; j < rows.cols(); ++j) sum[j] += rows(i, j);
  }
  return sum;
}

Vector squared_lengths(const MatrixView& rows) {
  Vector squares(rows.rows());
  for (Int i = 0; i < rows.rows(); ++i) {
    squares[i] = sum_of_squares(start_of(rows, i), rows.cols());
  }
  return squares;
}

Vector row_lengths(const MatrixView& rows) {
  Vector lengths = squared_lengths(rows);
  for (Int i = 0; i < rows.rows(); ++i) lengths[i] = std::sqrt(lengths[i]);
  return lengths;
}

Vector inverse_lengths(const MatrixView& rows, double least) {
  Vector scale = row_lengths(rows);
  for (Int i = 0; i < rows.rows(); ++i) scale[i] = 1 / std::max(scale[i], least);
  return scale;
}

Matrix unit_rows(Matrix rows) {
  const Vector lengths = row_lengths(rows);
  for (Int i = 0; i < rows.rows(); ++i) {
    for (Int j = 0; j < rows.cols(); ++j) rows(i, j) /= lengths[i];
  }
  return rows;
}

}  // namespace conedist::detail
