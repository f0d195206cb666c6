#include "base/complement.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "base/interrupt.hpp"

namespace conedist::detail {
namespace {

/// Reflects the rows from `first` on in the hyperplane of a unit normal.
void reflect(Matrix& rows, Index first, const Vector& normal) {
  const Index n = rows.cols();
  checkpoint(2 * (rows.rows() - first) * n);
  for (Index i = first; i < rows.rows(); ++i) {
    const double along = kernels().wide.dot(&rows(i, 0), normal.data(), n);
    kernels().combine(normal.data(), n, 1, n, &along, -2, &rows(i, 0));
  }
}

}  // namespace

// Householder's reflections take the rows to the first axes, and so the other axes back to the
// complement.
Matrix complement(const MatrixView& basis) {
  const Index rank = basis.rows();
  const Index n = basis.cols();
  if ((n - rank) * n > kLargestComplement) {
    throw std::length_error("a basis of " + std::to_string(n - rank) + " rows of length " +
                            std::to_string(n) + " is past the limit of " +
                            std::to_string(kLargestComplement) + " entries");
  }
  Matrix normals = basis;
  for (Index k = 0; k < rank; ++k) {
    normals(k, k) += std::copysign(normals.row(k).norm(), normals(k, k));
    normals.row(k).normalize();
    reflect(normals, k + 1, normals.row(k));
  }
  Matrix rest = Matrix::Zero(n - rank, n);
  rest.rightCols(n - rank).setIdentity();
  for (Index k = rank - 1; k >= 0; --k) reflect(rest, 0, normals.row(k));
  return rest;
}

}  // namespace conedist::detail
