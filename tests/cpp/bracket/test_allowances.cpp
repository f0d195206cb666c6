// What a bracket adds to its ends: for its last formulas, and for cones that rounding can move far.
#include <cmath>

#include "bounds.hpp"
#include "bracket/allowances.hpp"
#include "cones/inequalities.hpp"

namespace conedist::testing {
namespace {

/// A wedge that comes within 1e-8 of holding a line, with one side lifted out of its plane.
Rows lifted_wedge(double lift) { return {{1, 0, 0}, {-1, 1e-8, lift}}; }

/// The result of steps that have found the angle from u exactly, and have proved it the largest.
AngleResult result_from(const Cone& p, const Cone& q, const detail::Nearest& found) {
  detail::Bracket bracket;
  bracket.raise(detail::axis_vector(3, 0), found);
  bracket.cap(found.angle);
  return bracket.result(p.shape(), q.shape(), 0);
}

}  // namespace

TEST(allowances, the_last_formulas_of_an_upper_end_round_upward) {
  on_every_kernel(60, [](Random& random) {
    const double x = std::pow(random.uniform(), random.pick({0.01, 1.0, 30.0}));
    const wide::Number other = wide::sqrt(1 - wide::Number(x) * x);
    const wide::Number arcsine = wide::angle({1, 0}, {other, x});
    CHECK_AT_MOST(wide::half_turn() / 2 + arcsine, detail::obtuse_angle_of(x));
    CHECK_AT_MOST(wide::angle({1, 0}, {wide::sqrt(x), wide::sqrt(1 - wide::Number(x))}),
                  detail::acute_angle_of(x));
    detail::Bracket bracket;
    bracket.cap_sine(x);
    CHECK_AT_MOST(arcsine - 1e-31, bracket.upper());
  });
}

// The middle of the wedge is the farthest of its vectors from the plane z = 0, and the nearest to
// (0, 1, 1). The steps are taken to have seen it lifted by a backward error that they admit to.
TEST(allowances, a_result_holds_the_angle_of_a_cone_that_rounding_has_moved) {
  const Rows plane = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}};
  const Rows ray = {{0, 1, 1}};
  for (const double admitted : {0.0, 1e-13}) {
    const double lift = 8 * detail::kEpsilon + admitted;
    const wide::Number missed = wide::angle_to(wide::units(plane), {0, 1e-8, lift});
    const AngleResult outward =
        result_from(polyhedral(lifted_wedge(lift)), polyhedral(plane), {0, {}, 0, admitted});
    CHECK_AT_MOST(missed, outward.upper);

    const wide::Point u = wide::point(ray[0]);
    const double seen = wide::angle_to(wide::units(lifted_wedge(0)), u).high;
    const AngleResult inward =
        result_from(polyhedral(ray), polyhedral(lifted_wedge(lift)), {seen, {}, 0, admitted});
    CHECK_AT_MOST(inward.angle, wide::angle_to(wide::units(lifted_wedge(lift)), u));
    CHECK(inward.upper - inward.angle < 1e-4);
  }
}

// The dual of the wedge has the normal of its plane as a line, which turns with that plane.
TEST(allowances, both_ends_give_way_where_normals_nearly_cancel) {
  const Row normals = flattened(lifted_wedge(0));
  const Cone thin = Cone::inequalities(normals.data(), 2, 3);
  const Cone ray = polyhedral({{0, 1, 1}});
  const wide::Number turn = wide::angle({0, 1e-8, 0}, {0, 1e-8, 8 * detail::kEpsilon});
  for (const AngleResult& found :
       {result_from(ray, thin, {1, {}}), result_from(thin, ray, {1, {}})}) {
    check_bracket(found.angle, found.upper, 1 + turn);
    check_bracket(found.angle, found.upper, 1 - turn);
  }
}

TEST(allowances, both_ends_give_way_to_the_rounding_of_a_witness) {
  const Cone ray = polyhedral({{0, 1, 1}});
  detail::Bracket bracket;
  bracket.raise(detail::axis_vector(3, 0), {1, {}, 1e-6});
  bracket.cap(bracket.lower());  // as a closed form does
  const AngleResult found = bracket.result(ray.shape(), ray.shape(), 0);
  check_bracket(found.angle, found.upper, 1 + 0.99e-6);
  check_bracket(found.angle, found.upper, 1 - 0.99e-6);
}

TEST(allowances, a_projection_with_large_weights_reports_its_rounding) {
  on_every_kernel(6, [](Random& random) {
    const Rows all = turned(random, {{1, 1e-7, 0}, {-1, 1e-7, 0}, {0, 1, 1}, {0, -1, 1}}, 3);
    const Cone wedge = polyhedral({all[0], all[1]});
    const wide::Points rays = wide::units({all[0], all[1]});
    const detail::Matrix units = unit_matrix(all);
    const detail::Nearest near = wedge.shape().nearest(detail::row_of(units, 2));
    CHECK_AT_MOST(wide::abs(near.angle - wide::angle_to(rays, wide::point(all[2]))), near.rounding);
    const detail::Nearest dual = wedge.dual().shape().nearest(detail::row_of(units, 3));
    CHECK_AT_MOST(wide::abs(dual.angle - wide::angle_to_dual(rays, wide::point(all[3]))),
                  dual.rounding);
    CHECK(near.rounding < 1e-7 && dual.rounding < 1e-7);
  });
}

TEST(allowances, a_solve_holds_the_angle_of_a_wedge_that_nearly_holds_a_line) {
  on_every_kernel(10, [](Random& random) {
    const double d = random.pick({1e-4, 1e-7, 1e-10});
    const Rows all = turned(random, {{1, d, 0}, {-1, d, 0}, {0, 1, 1}, {0, -1, 1}}, 4);
    const Rows wedge = {all[0], all[1]};
    const wide::Points exact = wide::units(wedge);
    const wide::Number near = wide::angle_to(exact, wide::point(all[2]));
    const AngleResult inward = solve(polyhedral({all[2]}), polyhedral(wedge));
    check_bracket(inward.angle, inward.upper, near);
    const wide::Number behind = wide::angle_to(exact, wide::opposite(wide::point(all[3])));
    const AngleResult outward = solve(polyhedral(wedge), polyhedral({all[3]}));
    check_bracket(outward.angle, outward.upper, wide::half_turn() - behind);
    CHECK(inward.upper - inward.angle < 1e-13 / d && outward.upper - outward.angle < 1e-12 / d);
  });
}

TEST(allowances, both_ends_give_way_to_the_slack_of_a_bracket_that_is_taken_over) {
  detail::Bracket near;
  near.raise(detail::axis_vector(3, 0), {1, {}});
  near.cap(1);
  detail::Bracket bracket;
  bracket.raise(near, 0.25);
  bracket.cap(near, 0.5);
  CHECK(bracket.lower() == 0.75 && bracket.upper() == 1.5);
}

}  // namespace conedist::testing
