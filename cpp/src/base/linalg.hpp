// Dense linear algebra on matrices that hold one vector a row.
#pragma once

#include <optional>

#include "base/rows.hpp"
#include "base/tolerances.hpp"

namespace conedist::detail {

/// Entry i is <rows[i], x>.
Vector dots(const MatrixView& rows, const Vector& x);
/// The sum of weights[i] * rows[i].
Vector combination(const MatrixView& rows, const Vector& weights);
/// Entry (i, j) is <a[i], b[j]>.
Matrix cross(const MatrixView& a, const MatrixView& b);
/// The positions of the `count` largest values, largest first; ties go to the earlier position.
Indices largest_first(const Vector& values, Int count);

/// The angle between two unit vectors, accurate near 0 and near π.
double angle_between(const Vector& u, const Vector& v);

/// Removes from x its part in the span of orthonormal rows, to full relative accuracy.
void orthogonalise(const MatrixView& basis, Vector& x);
/// The rows without their parts in the span of the orthonormal rows of `basis`.
Matrix without_span(const MatrixView& rows, const MatrixView& basis);
/// Orthonormal rows whose span comes within `tolerance` of every row, by pivoted Gram-Schmidt.
Matrix orthonormal_basis(const MatrixView& rows, double tolerance = kRankTolerance);
/// A unit vector orthogonal to orthonormal rows that do not span the whole space.
Vector normal_to(const MatrixView& basis);

/// Eigenvalues in ascending order, and their eigenvectors as rows.
struct Spectrum {
  Vector values;
  Matrix vectors;
};
Spectrum spectrum(const Matrix& symmetric);
Vector eigenvalues(const Matrix& symmetric);
/// The unit x that makes |combination(rows, x)| least, for rows of length up to about 1.
Vector weakest_combination(const Matrix& rows);
/// The unit x that makes it greatest.
Vector strongest_combination(const Matrix& rows);
/// The lower triangular L with L L' = symmetric, if that is positive definite.
std::optional<Matrix> cholesky(const Matrix& symmetric);
/// Whether no eigenvalue is negative, with the rounding of the test itself allowed for.
bool surely_positive(const Matrix& symmetric);
Matrix inverse(const Matrix& square);

}  // namespace conedist::detail
