// Eigendecompositions and inverses, by the equations that they solve.
#include <algorithm>
#include <cmath>
#include <string>

#include "base/linalg.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

/// Calls body(matrix) on dense matrices, and on ones whose leading pivots are zero.
template <class Body>
void for_each_square(Body body) {
  Random random(1);
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    for (const int n : {1, 2, 3, 5, 8, 13, 70}) {
      note(name + ", order " + std::to_string(n));
      detail::Matrix dense(n, n);
      std::generate_n(dense.data(), n * n, [&] { return random.normal(); });
      body(dense);
      detail::Matrix reversal = detail::Matrix::Zero(n, n);
      for (int i = 0; i < n; ++i) reversal(i, n - 1 - i) = 1;
      body(reversal);
    }
  }
}

double off_identity(detail::Matrix product) {
  product.diagonal().array() -= 1;
  return product.norm();
}

}  // namespace

TEST(decompositions, eigenvectors_are_orthonormal_at_any_scale) {
  for_each_square([](const detail::Matrix& square) {
    const detail::Matrix symmetric = square + square.transpose();
    const double error = 8 * detail::dot_error(square.rows());
    for (const double scale : {1.0, 0x1p-700, 0x1p700}) {
      const auto [values, vectors] = detail::spectrum(scale * symmetric);
      CHECK(std::is_sorted(values.begin(), values.end()));
      CHECK(detail::eigenvalues(scale * symmetric) == values);
      CHECK_NEAR(off_identity(detail::cross(vectors, vectors)), 0, error);
      detail::Matrix residual = detail::cross(vectors, symmetric);
      for (int i = 0; i < values.size(); ++i) residual.row(i) -= values[i] / scale * vectors.row(i);
      CHECK_NEAR(residual.norm(), 0, error * symmetric.norm());
    }
  });
}

TEST(decompositions, a_zero_matrix_has_a_full_basis) {
  const auto [values, vectors] = detail::spectrum(detail::Matrix::Zero(4, 4));
  CHECK(values.norm() == 0);
  CHECK(off_identity(detail::cross(vectors, vectors)) == 0);
}

TEST(decompositions, an_inverse_leaves_a_residual_of_rounding) {
  for_each_square([](const detail::Matrix& square) {
    const detail::Matrix inverse = detail::inverse(square);
    CHECK_NEAR(off_identity(detail::cross(square, inverse.transpose())), 0,
               detail::kEpsilon * square.norm() * inverse.norm());
  });
}

}  // namespace conedist::testing
