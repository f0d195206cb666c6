// A converted list is within its slack of the true dual, both ways.
#include "bounds.hpp"
#include "convert/primal_dual.hpp"

namespace conedist::testing {
namespace {

/// Duality keeps the distances between cones. So each is compared with the other by its extreme
/// rays, and by its facets, which is where a mixture of the rays would stick out.
void check_list(const Rows& rows, const detail::Matrix& listed, double slack) {
  const wide::Points cone = wide::units(rows);
  const wide::Points list = exact_units(listed);
  for (const wide::Point& ray : list) CHECK_AT_MOST(wide::angle_to_dual(cone, ray), slack);
  for (const wide::Point& row : cone) CHECK_AT_MOST(wide::angle_to_dual(list, row), slack);
  if (rows[0].size() > 3) return;
  CHECK_AT_MOST(wide::farthest_generator(wide::dual_rays(cone), list), slack);
  CHECK_AT_MOST(wide::farthest_generator(wide::dual_rays(list), cone), slack);
}

void check_conversion(const Rows& rows, int count, double widest) {
  const auto cone = detail::polyhedral_of(matrix_of(rows));
  const detail::ListedDual& listed = cone->listed_dual();
  CHECK(listed.cone != nullptr && listed.cone->count() == count && listed.slack() < widest);
  check_list(rows, listed.cone->definition(), listed.slack());
}

/// A square, and a fifth generator that is so far outside one of its sides.
Rows bent_square(double bend) {
  return {{1, 0, 1}, {0, 1, 1}, {-1, 0, 1}, {0, -1, 1}, {0.5, 0.5 + bend, 1}};
}

}  // namespace

// A flat cone has facets that nearly cancel, so their last digits move the cone of the list far.
TEST(conversions, independent_generators_in_floating_point) {
  on_every_kernel(8, [](Random& random) {
    const double thickness = random.pick({1.0, 0.02});
    check_conversion(turned(random, {{1, 0, 1}, {-1, 0, 1}, {0, thickness, 1}}, 3), 3, 1e-10);
  });
}

TEST(conversions, dependent_generators_in_integers) {
  on_every_kernel(6, [](Random& random) {
    const double thickness = random.pick({1.0, 1e-6});
    const Rows lens = {{1, 0, 1}, {0, thickness, 1}, {-1, 0, 1}, {0, -thickness, 1}};
    check_conversion(turned(random, lens, 3), 4, 1e-13 / thickness);
  });
}

// The integers make a cone that nearly holds a line, so a last digit turns its facets far.
TEST(conversions, generators_that_are_snapped_to_small_integers) {
  on_every_kernel(6, [](Random& random) {
    Rows rows = {{701, 1001, 307}, {-701, -1000, -307}, {3, 1, -2}};
    for (Row& row : rows) {
      const double scale = 1 + random.uniform();
      for (double& entry : row) entry *= scale;
    }
    check_conversion(rows, 3, 1e-10);
  });
}

TEST(conversions, a_generator_that_is_dropped_for_lying_nearly_in_a_facet) {
  on_every_kernel(4, [](Random& random) {
    check_conversion(turned(random, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, -1e-13}}, 3), 3,
                     1e-11);
  });
}

TEST(conversions, rays_that_are_merged) {
  on_every_kernel(
      4, [](Random& random) { check_conversion(turned(random, bent_square(1e-12), 3), 4, 1e-9); });
}

// The dual holds the normals of the span as lines, which one generator leans along.
TEST(conversions, generators_that_nearly_lie_in_a_subspace) {
  on_every_kernel(6, [](Random& random) {
    const double lean = random.pick({0.0, 5e-13});
    const Rows rows = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {1, 1, -1, lean}};
    check_conversion(turned(random, rows, 5), 8, 1e-10);
  });
}

TEST(conversions, a_line) {
  on_every_kernel(
      4, [](Random& random) { check_conversion(turned(random, {{1}, {-1}}, 4), 6, 1e-13); });
}

TEST(conversions, the_primal_dual_method_tells_how_far_it_has_moved_the_normals) {
  on_every_kernel(4, [](Random& random) {
    const Rows rows = turned(random, bent_square(1e-11), 3);
    std::vector<detail::IntegerVector> normals;
    for (const Row& row : rows)
      normals.push_back(detail::IntegerVector::along(detail::vector_of(row), false));
    const auto found = detail::primal_dual(normals, 3).value_or(detail::DualGenerators{});
    CHECK(found.rows.rows() == 4 && found.moved < 1e-10);
    check_list(rows, found.rows, found.moved * polyhedral(rows).shape().condition());
  });
}

}  // namespace conedist::testing
