// The bounds on the rounding of inner products and of Cholesky's method, on inputs that round
// badly.
#include <algorithm>
#include <cmath>
#include <limits>

#include "base/blocked.hpp"
#include "bounds.hpp"
#include "exact/integer_vector.hpp"

namespace conedist::testing {
namespace {

/// Rows whose sums of squares in the type T lose nearly half a unit in the last place at each step.
template <class T>
Rows badly_rounding_rows(Random& random, int dim) {
  const double roundoff = std::numeric_limits<T>::epsilon() / 2;
  // After a first 1, each square of the first block is lost, and then the sum of each further
  // block.
  Row blocks(dim, std::sqrt(0.95 * roundoff / detail::kDepth));
  std::fill_n(blocks.begin(), std::min<int>(dim, detail::kDepth), std::sqrt(0.95 * roundoff));
  blocks[0] = 1;
  // Every lane of a vector begins with a 1, and loses all squares after that.
  Row lanes(dim, std::sqrt(0.95 * roundoff));
  std::fill_n(lanes.begin(), std::min(dim, 64), 1);
  return {blocks, lanes, Row(dim, 1 + random.uniform()), random.row(dim)};
}

/// The largest error of an inner product of unit rows, as the screen computes it.
template <class T>
double largest_product_error(const Rows& rows) {
  const auto cone = detail::polyhedral_of(matrix_of(rows));
  std::vector<const T*> starts;
  cone->list_rows(starts);
  detail::Grid<T> products;
  const auto count = cone->count();
  detail::cross_in_bands(starts.data(), count, starts.data(), count, cone->dim(), false, products);
  const wide::Points exact = wide::units(rows);
  double largest = 0;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) {
      const T scale = static_cast<T>(cone->scale()[i]) * static_cast<T>(cone->scale()[j]);
      const T product = products[i][j] * scale;
      largest = std::max(largest, wide::abs(product - wide::dot(exact[i], exact[j])).high);
    }
  }
  return largest;
}

}  // namespace

TEST(rounding, the_reference_has_thirty_digits) {
  CHECK(wide::half_turn().high == kHalfTurn);
  CHECK_NEAR(wide::half_turn().low, 1.2246467991473532e-16, 1e-30);
  // From (1, 1, -1), the nearest vector of the orthant is (1, 1, 0).
  const wide::Points orthant = wide::units({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 2, 3}});
  const wide::Point nearest = wide::project(orthant, {1, 1, -1}).nearest;
  CHECK_AT_MOST(wide::length(wide::sum(nearest, -1, {1, 1, 0})), 1e-30);
  CHECK_AT_MOST(wide::abs(wide::depth(orthant) - 1 / wide::sqrt(3)), 1e-30);
  const wide::Number sixth = wide::angle_to({{1, 0, wide::sqrt(3)}, {1, 0, 0}}, {0, 0, 1});
  CHECK_AT_MOST(wide::abs(6 * sixth - wide::half_turn()), 1e-29);
}

TEST(rounding, dot_error_bounds_every_inner_product) {
  on_every_kernel(1, [](Random& random) {
    for (const int dim : {1, 2, 3, 17, 130, 1500}) {
      const detail::Matrix rows = unit_matrix(badly_rounding_rows<double>(random, dim));
      const detail::Matrix products = detail::cross(rows, rows);
      const Rows given = rows_of(rows);
      for (int i = 0; i < rows.rows(); ++i) {
        for (int j = 0; j <= i; ++j) {
          const wide::Number exact = wide::dot(wide::point(given[i]), wide::point(given[j]));
          const double single = detail::kernels().f64.dot(&rows(i, 0), &rows(j, 0), dim);
          CHECK_AT_MOST(wide::abs(single - exact), detail::dot_error(dim));
          CHECK_AT_MOST(wide::abs(products(i, j) - exact), detail::dot_error(dim));
        }
      }
    }
  });
}

TEST(rounding, product_error_bounds_the_cross_kernel_in_single_precision_and_is_nearly_attained) {
  on_every_kernel(1, [](Random& random) {
    for (const int dim : {1, 2, 3, 17, 128, 6000}) {
      const double error = largest_product_error<float>(badly_rounding_rows<float>(random, dim));
      CHECK_AT_MOST(error, detail::product_error<float>(dim));
      if (dim >= 128) CHECK_AT_MOST(0.8 * detail::product_error<float>(dim), error);
    }
    for (int trial = 0; trial < 30; ++trial) {  // here the conversions and the scales decide
      CHECK_AT_MOST(largest_product_error<float>(random.rows(4, 1)),
                    detail::product_error<float>(1));
    }
  });
}

TEST(rounding, product_error_bounds_the_cross_kernel_and_the_scales_in_double_precision) {
  on_every_kernel(1, [](Random& random) {
    for (const int dim : {1, 2, 3, 17, 128, 30000}) {
      Rows rows = badly_rounding_rows<double>(random, dim);
      rows.resize(dim > 128 ? 2 : 4);
      CHECK_AT_MOST(largest_product_error<double>(rows), detail::product_error<double>(dim));
    }
  });
}

// The Gram matrix of n integer rows of length n - 1 is exact and singular. So it is indefinite once
// one last digit of its diagonal is lowered.
TEST(rounding, no_indefinite_matrix_is_surely_positive) {
  int factorised = 0;
  on_every_kernel(40, [&](Random& random) {
    const int order = random.between(2, 20);
    Rows rows(order, Row(order - 1));
    for (Row& row : rows) {
      for (double& entry : row) entry = random.between(-1000, 1000);
    }
    const detail::Matrix factor = matrix_of(rows);
    detail::Matrix gram = detail::cross(factor, factor);
    gram(0, 0) = std::nextafter(gram(0, 0), 0);
    factorised += detail::cholesky(gram) ? 1 : 0;
    CHECK(!detail::surely_positive(gram));
    for (int i = 0; i < order; ++i) gram(i, i) *= 1 + 1e-12;
    CHECK(detail::surely_positive(gram));
  });
  CHECK(factorised > 0);
}

// The large terms cancel exactly, but not once they are rounded.
TEST(rounding, the_sign_of_an_inner_product_of_long_integers_is_exact) {
  on_every_kernel(40, [](Random& random) {
    const auto draw = [&] { return std::int64_t{random.between(1, 1 << 30)} << 30 | 12345; };
    const std::int64_t a = draw();
    const std::int64_t b = draw();
    const int sign = random.between(-1, 1);
    using detail::Integer;
    const detail::IntegerVector x({Integer(3 * a), Integer(b), Integer(1)});
    const detail::IntegerVector y({Integer(b), Integer(-3 * a), Integer(sign)});
    const detail::IntegerVector z({Integer(a), Integer(b), Integer(a + b), Integer(1)});
    const detail::IntegerVector w({Integer(b), Integer(b), Integer(-b), Integer(sign)});
    CHECK(detail::sign_of_dot(x, y) == sign);
    CHECK(detail::sign_of_dot(z, w) == sign);
  });
}

}  // namespace conedist::testing
