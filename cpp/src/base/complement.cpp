#include "base/complement.hpp"

#include <cmath>
#include <string>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "conedist/error.hpp"

namespace conedist::detail {
namespace {

/// Reflects the rows from `first` on in the hyperplane of a unit normal.
void reflect(Matrix& rows, Int first, const Vector& normal) {
  const Int n = rows.cols();
  checkpoint(2 * (rows.rows() - first) * n);
  for (Int i = first; i < rows.rows(); ++i) {
    const double along = kernels().f64.dot(&rows(i, 0), normal.data(), n);
    kernels().combine(normal.data(), n, 1, n, &along, -2, &rows(i, 0));
  }
}

}  // namespace

// Householder's reflections take the rows to the first axes, and so the other axes back to the
// complement.
Matrix complement(const MatrixView& basis) {
  const Int rank = basis.rows();
  const Int n = basis.cols();
  if ((n - rank) * n > kLargestComplement) {
    fail(ErrorCode::size_limit, "a basis of " + std::to_string(n - rank) + " rows of length " +
                                    std::to_string(n) + " is past the limit of " +
                                    std::to_string(kLargestComplement) + " entries");
  }
  Matrix normals = copy_of(basis);
  for (Int k = 0; k < rank; ++k) {
    Vector normal = row_of(normals, k);
    normal[k] += std::copysign(normal.norm(), normal[k]);
    normal.normalize();
    set_row(normals, k, normal);
    reflect(normals, k + 1, normal);
  }
  Matrix rest = axes_from(rank, n);
  for (Int k = rank - 1; k >= 0; --k) reflect(rest, 0, row_of(normals, k));
  return rest;
}

}  // namespace conedist::detail
