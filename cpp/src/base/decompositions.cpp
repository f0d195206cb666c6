// Decompositions. Eigen's blocked algorithms are left out: they bring in its matrix product, which
// takes long to compile and runs without the processor's wide instructions.
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/linalg.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

/// A = scale Q T Q', where T is tridiagonal and Q = H_0 H_1 ... is a product of reflections. So
/// the eigenvectors are Q times those of T.
Spectrum decomposed(const Matrix& symmetric, int options) {
  const Int n = symmetric.rows();
  if (n == 1) return {row_of(symmetric, 0), axes_from(0, 1)};
  Eigen::MatrixXd scaled = symmetric;
  const double largest = scaled.cwiseAbs().maxCoeff();
  const double scale = largest > 0 ? largest : 1;
  scaled /= scale;
  const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(scaled);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal(), options);
  Spectrum found{scale * solver.eigenvalues(), {}};
  if (options == Eigen::EigenvaluesOnly) return found;

  found.vectors = solver.eigenvectors().transpose();
  const Vector factors = reduced.householderCoefficients();
  Vector normal(n);
  Vector along(n);
  for (Int k = n - 2; k >= 0; --k) {
    // H_k = I - factor normal normal', on the coordinates after k.
    const Int size = n - k - 1;
    std::copy_n(&reduced.packedMatrix()(k + 1, k), size, normal.data());
    normal[0] = 1;
    kernels().dots(&found.vectors(0, k + 1), n, n, size, normal.data(), along.data());
    for (Int i = 0; i < n; ++i) {
      kernels().combine(normal.data(), size, 1, size, &along[i], -factors[k],
                        &found.vectors(i, k + 1));
    }
  }
  return found;
}

Grid<double> grid_of(const Matrix& square) {
  const Int n = square.rows();
  Grid<double> grid;
  grid.zeros(n, n);
  for (Int i = 0; i < n; ++i) std::copy_n(&square(i, 0), n, grid[i]);
  return grid;
}

}  // namespace

Spectrum spectrum(const Matrix& symmetric) {
  return decomposed(symmetric, Eigen::ComputeEigenvectors);
}

Vector eigenvalues(const Matrix& symmetric) {
  return decomposed(symmetric, Eigen::EigenvaluesOnly).values;
}

// The Gram matrix cannot tell singular values below 1e-8 apart. So the small ones are split off and
// looked at again, on their own scale, which leaves an absolute error near 1e-14.
Vector weakest_combination(const Matrix& rows) {
  Spectrum found = spectrum(cross(rows, rows));
  for (int level = 1; level <= 7; ++level) {
    const double scale = std::pow(kEigenvalueLevel, level);
    const Int small =
        std::lower_bound(found.values.begin(), found.values.end(), scale) - found.values.begin();
    if (small <= 1) break;
    const Matrix within = resized(found.vectors, small, rows.rows());
    const Matrix combined = cross(within, transposed(rows));
    found = spectrum(cross(combined, combined));
    found.vectors = cross(found.vectors, transposed(within));
  }
  return row_of(found.vectors, 0);
}

Vector strongest_combination(const Matrix& rows) {
  return row_of(spectrum(cross(rows, rows)).vectors, rows.rows() - 1);
}

std::optional<Matrix> cholesky(const Matrix& symmetric) {
  const Int n = symmetric.rows();
  Grid<double> factor = grid_of(symmetric);
  if (factorise(factor, n, n) < n) return {};
  Matrix lower = Matrix::Zero(n, n);
  for (Int i = 0; i < n; ++i) {
    for (Int j = i; j < n; ++j) lower(j, i) = factor[i][j];
  }
  return lower;
}

bool surely_positive(const Matrix& symmetric) {
  Grid<double> factor = grid_of(symmetric);
  return surely_definite(factor, symmetric.rows());
}

// PA = LU with partial pivoting, in Crout's order, and then X = U⁻¹L⁻¹P. Each step takes a
// combination of finished rows from one row.
Matrix inverse(const Matrix& square) {
  const Int n = square.rows();
  Matrix lu = square;
  Matrix x = axes_from(0, n);
  Vector column(n);
  Vector known(n);
  for (Int k = 0; k < n; ++k) {
    for (Int i = 0; i < k; ++i) column[i] = lu(i, k);
    kernels().dots(&lu(k, 0), n, n - k, k, column.data(), &known[k]);
    Int pivot = k;
    for (Int i = k; i < n; ++i) {
      lu(i, k) -= known[i];
      if (std::abs(lu(i, k)) > std::abs(lu(pivot, k))) pivot = i;
    }
    if (pivot != k) {
      std::swap_ranges(&lu(k, 0), &lu(k, 0) + n, &lu(pivot, 0));
      std::swap_ranges(&x(k, 0), &x(k, 0) + n, &x(pivot, 0));
    }
    for (Int i = k + 1; i < n; ++i) lu(i, k) /= lu(k, k);
    kernels().combine(lu.data() + k + 1, n, k, n - k - 1, &lu(k, 0), -1, &lu(k, k) + 1);
    kernels().combine(x.data(), n, k, n, &lu(k, 0), -1, &x(k, 0));
  }
  for (Int k = n - 1; k >= 0; --k) {
    kernels().combine(&x(k, 0) + n, n, n - k - 1, n, &lu(k, k) + 1, -1, &x(k, 0));
    for (Int j = 0; j < n; ++j) x(k, j) /= lu(k, k);
  }
  return x;
}

}  // namespace conedist::detail
