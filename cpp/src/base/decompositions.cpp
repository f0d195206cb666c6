// Eigen's decompositions, instantiated once: they take long to compile.
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <cmath>

#include "base/blocked.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

Spectrum spectrum(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors().transpose()};
}

Vector eigenvalues(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(symmetric, Eigen::EigenvaluesOnly)
      .eigenvalues();
}

// The Gram matrix cannot tell singular values below 1e-8 apart. So the small ones are split off and
// looked at again, on their own scale, which leaves an absolute error near 1e-14.
Vector weakest_combination(const Matrix& rows) {
  constexpr double kResolved = 1e-4;
  Spectrum found = spectrum(cross(rows, rows));
  for (int level = 1; level <= 7; ++level) {
    const double scale = std::pow(kResolved, level);
    const Index small = (found.values.array() < scale).count();
    if (small <= 1) break;
    const Matrix within = found.vectors.topRows(small);
    const Matrix combined = cross(within, rows.transpose());
    found = spectrum(cross(combined, combined));
    found.vectors = cross(found.vectors, within.transpose());
  }
  return found.vectors.row(0);
}

Vector strongest_combination(const Matrix& rows) {
  return spectrum(cross(rows, rows)).vectors.row(rows.rows() - 1);
}

std::optional<Matrix> cholesky(const Matrix& symmetric) {
  const Index n = symmetric.rows();
  Grid<double> factor;
  factor.zeros(n, n);
  for (Index i = 0; i < n; ++i) std::copy_n(&symmetric(i, 0), n, factor[i]);
  if (factorise(factor, n, n) < n) return {};
  Matrix lower = Matrix::Zero(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = i; j < n; ++j) lower(j, i) = factor[i][j];
  }
  return lower;
}

// A Cholesky factorisation that runs to its end is exact for a matrix that differs by at most
// (n + 4) u trace in norm, to first order in the unit roundoff u.
bool surely_positive(Matrix symmetric) {
  const double trace = symmetric.diagonal().cwiseAbs().sum();
  symmetric.diagonal().array() -= 2 * dot_error(symmetric.rows()) * trace;
  return cholesky(symmetric).has_value();
}

Matrix inverse(const Matrix& square) { return Eigen::MatrixXd(square).partialPivLu().inverse(); }

}  // namespace conedist::detail
