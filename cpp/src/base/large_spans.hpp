// Orthonormal bases of thousands of rows, with nearly all the work in products of matrices.
#pragma once

#include "base/linalg.hpp"

namespace conedist::detail {

/// The multiplications, about, of finding a basis of so many rows.
double span_work(Int count, Int dim);

/// As cross, and quicker where nearly all entries of `a` are zero.
Matrix sparse_cross(const Matrix& a, const Matrix& b);
/// As orthonormal_basis, which it is for small matrices.
Matrix blocked_basis(const MatrixView& rows, double tolerance = kRankTolerance);
/// Orthonormal rows that span what is orthogonal to the orthonormal rows of `basis`.
Matrix blocked_complement(const Matrix& basis);

}  // namespace conedist::detail
