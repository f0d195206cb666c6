// The factorisation and pivoting kernels of every table, by the equations that they solve.
#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/complementarity.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::Grid;
using detail::Int;
using detail::kernels;

template <class Body>
void for_each_kernel_and_order(Body body) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    for (const int n : {1, 2, 3, 5, 8, 13, 31, 70}) {
      note(name + ", order " + std::to_string(n));
      body(n);
    }
  }
}

/// Definite on the first `positives` indices, negative definite on the rest, with random columns
/// after the first n.
void fill_quasi_definite(Grid<double>& a, int n, int positives, int width) {
  Random random(n);
  a.zeros(n, width);
  for (int i = 0; i < n; ++i) {
    for (int j = i; j < width; ++j) a[i][j] = random.normal();
    a[i][i] = (i < positives ? 3 : -3) * std::sqrt(n + 2.0);
    for (int j = 0; j < i; ++j) a[i][j] = a[j][i];
  }
}

}  // namespace

TEST(factors, cholesky_reproduces_the_matrix_and_its_further_columns) {
  for_each_kernel_and_order([](int n) {
    for (const int positives : {n, n / 2, 0}) {
      Grid<double> a;
      Grid<double> u;
      fill_quasi_definite(a, n, positives, n + 11);
      u.assign(a);
      CHECK(kernels().cholesky(u.data(), u.stride(), 0, n, u.stride(), positives) == n);
      for (int i = 0; i < n; ++i) {
        for (int j = i; j < n + 11; ++j) {
          double sum = 0;
          for (int k = 0; k <= i; ++k) sum += (k < positives ? 1 : -1) * u[k][i] * u[k][j];
          CHECK_NEAR(sum, a[i][j], 1e-13);
        }
      }
    }
  });
}

TEST(factors, cholesky_stops_at_the_first_bad_pivot) {
  for_each_kernel_and_order([](int n) {
    for (const double bad : {0.0, -1.0, std::nan("")}) {
      Grid<double> a;
      fill_quasi_definite(a, n, n, n);
      a[n / 2][n / 2] = bad;
      CHECK(detail::factorise(a, n, n) == n / 2);
    }
  });
}

TEST(factors, back_substitution_and_the_gram_matrix_of_columns) {
  for_each_kernel_and_order([](int n) {
    Grid<double> u;
    Grid<double> gram;
    fill_quasi_definite(u, n, n, n);
    const Row right = Random(1).row(n);
    Row x = right;
    kernels().back_substitute(u.data(), u.stride(), n, x.data());
    detail::gram_of_columns(u, n, 0, n, gram);
    for (int i = 0; i < n; ++i) {
      double sum = 0;
      for (int j = i; j < n; ++j) sum += u[i][j] * x[j];
      CHECK_NEAR(sum, right[i], 1e-13);
      double product = 0;
      for (int k = 0; k < n; ++k) product += u[k][i] * u[k][n / 2];
      CHECK_NEAR(gram[i][n / 2], product, 1e-12);
      CHECK(gram[i][n / 2] == gram[n / 2][i]);
    }
  });
}

TEST(factors, pivoting_meets_the_complementarity_conditions) {
  for_each_kernel_and_order([](int n) {
    const auto order = static_cast<int>(detail::round_up(n, detail::kBlock));
    const int positives = order / 16 * 8;
    Grid<double> t;
    fill_quasi_definite(t, order, positives, order);
    const Row b = Random(2).row(order);
    detail::Complementarity pivoting;
    pivoting.bind(t, positives, order);
    std::vector<detail::Word> basic(detail::words_for(order));
    detail::flip(basic.data(), 0);  // not free, so it stays, whatever its sign
    for (int i = 1; i < n; ++i) detail::flip(pivoting.free(), i);
    CHECK(pivoting.solve(b.data(), basic.data()));
    Row z(order);
    for (Int k = 0; k < pivoting.size(); ++k) z[pivoting.basis()[k]] = pivoting.values()[k];
    for (int i = 0; i < order; ++i) {
      double slack = b[i];
      for (int j = 0; j < order; ++j) slack += t[i][j] * z[j];
      const double signed_slack = i < positives ? slack : -slack;
      CHECK_NEAR(i == 0 ? slack : i < n ? std::min(z[i], signed_slack) : z[i], 0, 1e-13);
    }
  });
}

}  // namespace conedist::testing
