// The bounds on right and obtuse angles, and on a change of coordinates.
#include <algorithm>
#include <cmath>

#include "bounds.hpp"
#include "local/coordinate_steps.hpp"
#include "local/described.hpp"
#include "local/gram_obtuse.hpp"

namespace conedist::testing {

TEST(obtuse, the_bound_holds_for_products_that_are_off_by_their_error) {
  on_every_kernel(10, [](Random& random) {
    const int count = random.between(1, 4);
    const Rows p = random.rows(count, 6, -1);
    const Rows q = random.rows(count, 6, 2);
    const SpoiledPair exact(p, q, 0);
    detail::GramObtuse obtuse;
    const double tight = obtuse.solve(exact.pair);
    CHECK(obtuse.obtuse());
    const wide::Number truth = exact.angle_of(obtuse.farthest());
    CHECK_AT_MOST(truth, tight);
    CHECK_AT_MOST(tight, truth + 1e-9);
    const double loose = obtuse.solve(SpoiledPair(p, q, 1e-7).pair);
    CHECK_AT_MOST(truth, loose);
    CHECK_AT_MOST(loose, truth + 1e-4);
  });
}

// The farthest vector is the middle of a wide wedge, whose weights magnify the errors.
TEST(obtuse, the_bound_holds_for_a_shallow_cone) {
  on_every_kernel(1, [](Random& /*random*/) {
    const SpoiledPair cones({{-0.1, 1, 0}, {-0.1, -1, 0}}, {{0.05, 0, 1}}, 1e-8);
    const double upper = detail::GramObtuse().solve(cones.pair);
    CHECK_AT_MOST(cones.angle_of({{0, 1}, {1, 1}}), upper);
    CHECK_AT_MOST(upper, cones.angle_of({{0, 1}, {1, 1}}) + 1e-5);
  });
}

TEST(obtuse, a_barely_obtuse_angle_is_not_taken_for_acute) {
  on_every_kernel(1, [](Random& /*random*/) {
    const SpoiledPair cones({{-5e-8, 1, 0}, {1, 0, 1}}, {{1, 0, 0}}, 1e-7);
    const double upper = detail::GramObtuse().solve(cones.pair);
    CHECK_AT_MOST(cones.angle_of({{0}, {1}}), upper);
    CHECK(upper < kHalfTurn / 2 + 1e-3);
  });
}

// To a ray h, Θ(P, h) is π less the angle from -h to P. Near π the arcsine magnifies every error.
TEST(obtuse, the_bounds_in_coordinates_hold_to_the_last_digit) {
  on_every_kernel(16, [](Random& random) {
    const double off = random.pick({1.0, 1e-2, 1e-4});
    const Rows all = turned(random, {{1, 0.5, 0}, {1, -0.4, 0}, {-1, 0, off}}, 5);
    const detail::Matrix g = unit_matrix({all[0], all[1]});
    const detail::Matrix h = unit_matrix({all[2]});
    const wide::Point behind = wide::opposite(exact_units(h)[0]);
    const Options options;
    const detail::Request request{options, true};
    detail::Bracket bracket;
    detail::Pair pair(g, h, request, bracket);
    pair.evaluate(detail::row_of(g, 0));
    detail::solve_obtuse(pair);
    CHECK(pair.closed());
    check_bracket(bracket.lower(), bracket.upper(),
                  wide::half_turn() - wide::angle_to(exact_units(g), behind));

    const Rows other = turned(random, {{0, 1, 0.2}, {0, -0.3, 1}, {-1, off, off}}, 5);
    const detail::Matrix normals = unit_matrix({other[0], other[1]});
    const detail::Matrix ray = unit_matrix({other[2]});
    const wide::Number truth =
        wide::half_turn() -
        wide::angle_to_dual(exact_units(normals), wide::opposite(exact_units(ray)[0]));
    const double upper = detail::separate(normals, ray).upper;
    CHECK_AT_MOST(truth, upper);
    CHECK_AT_MOST(upper, truth + 1e-9);
  });
}

TEST(obtuse, no_two_generators_are_farther_apart_than_the_bound_on_the_farthest_pair) {
  on_every_kernel(16, [](Random& random) {
    const double mean = random.pick({0.0, 1e3, 1e9});
    const Rows p = random.rows(3, 20, mean);
    const Rows q = random.rows(3, 20, random.one_in(3) ? -mean : mean);
    const detail::FarthestPair found = detail::farthest_generators(
        *detail::polyhedral_of(matrix_of(p)), *detail::polyhedral_of(matrix_of(q)));
    wide::Number largest = 0;
    for (const wide::Point& g : wide::units(p)) {
      for (const wide::Point& h : wide::units(q)) {
        largest = std::max(largest, wide::angle(g, h));
        CHECK_AT_MOST(found.least_cosine, wide::dot(g, h));
      }
    }
    CHECK_AT_MOST(largest, found.upper);
    CHECK_AT_MOST(found.upper, largest + 1e-6);
  });
}

TEST(obtuse, fewer_coordinates_move_no_angle_by_more_than_their_distortion) {
  on_every_kernel(4, [](Random& random) {
    const Rows p = random.rows(2, 60, 30);
    const Rows q = random.rows(3, 60, 30);
    const wide::Number truth = wide::farthest_generator(wide::units(p), wide::units(q));
    for (const double tol : {1e-4, 0.0}) {  // by Cholesky's method, and by an orthonormal basis
      const detail::Coordinates fewer(*detail::polyhedral_of(matrix_of(p)),
                                      *detail::polyhedral_of(matrix_of(q)), tol);
      CHECK(fewer.g.cols() == 5);
      const wide::Number moved =
          wide::farthest_generator(exact_units(fewer.g), exact_units(fewer.h));
      CHECK_AT_MOST(wide::abs(moved - truth), fewer.distortion);
    }
  });
}

}  // namespace conedist::testing
