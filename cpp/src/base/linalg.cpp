#include "base/linalg.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/blocked.hpp"
#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

Vector dots(const MatrixView& rows, const Vector& x) {
  Vector out(rows.rows());
  kernels().dots(rows.data(), rows.outerStride(), rows.rows(), rows.cols(), x.data(), out.data());
  return out;
}

Vector combination(const MatrixView& rows, const Vector& weights) {
  Vector out = Vector::Zero(rows.cols());
  kernels().combine(rows.data(), rows.outerStride(), rows.rows(), rows.cols(), weights.data(), 1,
                    out.data());
  return out;
}

Matrix cross(const MatrixView& a, const MatrixView& b) {
  Matrix out = Matrix::Zero(a.rows(), b.rows());
  if (out.size() == 0 || a.cols() == 0) return out;
  if (a.rows() <= kRowsWithoutPacking) {
    for (Int i = 0; i < a.rows(); ++i) {
      if (b.size() > 1 << 16) checkpoint(b.size());
      kernels().dots(b.data(), b.outerStride(), b.rows(), b.cols(), a.row(i).data(), &out(i, 0));
    }
    return out;
  }
  Grid<double> padded;
  cross_in_bands(row_starts(a).data(), a.rows(), row_starts(b).data(), b.rows(), a.cols(), false,
                 padded);
  for (Int i = 0; i < a.rows(); ++i) std::copy_n(padded[i], b.rows(), &out(i, 0));
  return out;
}

Indices largest_first(const Vector& values, Int count) {
  Indices order(values.size());
  std::iota(order.begin(), order.end(), 0);
  count = std::min(count, values.size());
  std::partial_sort(order.begin(), order.begin() + count, order.end(), [&](Int a, Int b) {
    return values[a] != values[b] ? values[a] > values[b] : a < b;
  });
  order.resize(count);
  return order;
}

double angle_between(const Vector& u, const Vector& v) {
  return 2 * std::atan2((u - v).norm(), (u + v).norm());
}

void orthogonalise(const MatrixView& basis, Vector& x) {
  for (int pass = 0; pass < 2; ++pass) x -= combination(basis, dots(basis, x));
}

Matrix without_span(const MatrixView& rows, const MatrixView& basis) {
  checkpoint(rows.size());
  Matrix rest = copy_of(rows);
  const Matrix columns = transposed(basis);
  for (int pass = 0; pass < 2; ++pass) rest -= cross(cross(rest, basis), columns);
  return rest;
}

Matrix orthonormal_basis(const MatrixView& rows, double tolerance) {
  const Int n = rows.cols();
  Matrix rest = copy_of(rows);
  Matrix basis(std::min(rows.rows(), n), n);
  Vector lengths = squared_lengths(rest);
  Int rank = 0;
  while (rank < basis.rows()) {
    checkpoint((3 * rows.rows() + 4 * rank) * n);
    Int pivot = 0;
    if (!(std::sqrt(lengths.maxCoeff(&pivot)) > tolerance)) break;
    Vector next = row_of(rest, pivot);
    lengths[pivot] = 0;
    orthogonalise(basis.topRows(rank), next);
    if (!(next.norm() > tolerance)) continue;
    next.normalize();
    set_row(basis, rank++, next);
    for (Int i = 0; i < rest.rows(); ++i) {
      if (lengths[i] == 0) continue;
      double* row = &rest(i, 0);
      const double along = kernels().f64.dot(row, next.data(), n);
      kernels().combine(next.data(), n, 1, n, &along, -1, row);
      lengths[i] = kernels().f64.dot(row, row, n);
    }
  }
  return resized(basis, rank, n);
}

Vector normal_to(const MatrixView& basis) {
  Int farthest = 0;
  squared_lengths(transposed(basis)).minCoeff(&farthest);
  Vector normal = axis_vector(basis.cols(), farthest);
  orthogonalise(basis, normal);
  return normal.normalized();
}

}  // namespace conedist::detail
