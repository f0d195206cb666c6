// Each closed form holds its angle to the last digit, and is no wider than its rounding.
#include <algorithm>
#include <cmath>

#include "bounds.hpp"
#include "closed_form/closed_form.hpp"

namespace conedist::testing {
namespace {

void check_formula(const AngleResult& found, wide::Number truth, double width = 1e-11) {
  check_bracket(found.angle, found.upper, truth);
  CHECK(found.upper - found.angle < width);
}

Cone round_cone(const Row& axis, double half_angle) {
  return Sample{Kind::revolution, {axis}, half_angle}.cone();
}

wide::Point axis_of(const Cone& cone) { return wide::point(cone.rows()); }

wide::Points basis_of(const Cone& subspace) { return exact_units(subspace.shape().definition()); }

wide::Number angle_to_span(const wide::Points& basis, const wide::Point& x) {
  return wide::angle(x, wide::sum(x, -1, wide::beside_span(basis, x)));
}

/// A wedge of this depth, and a vector whose projection has its largest weights.
Rows wedge_and_vector(Random& random, double depth, int dim) {
  return turned(random, {{1, depth, 0}, {-1, depth, 0}, {0, 1, 0.2 + random.uniform()}}, dim);
}

}  // namespace

TEST(formulas, two_subspaces) {
  on_every_kernel(20, [](Random& random) {
    const double tangent = random.pick({1e-9, 0.011, 1.0, 90.0, 1e9}) * (1 + random.uniform() / 10);
    const Rows all =
        turned(random, {{1, 0, tangent, 0}, {0, 1, 0, tangent / 2}, {1, 0, 0, 0}, {0, 1, 0, 0}}, 4);
    const Cone p = Sample{Kind::subspace, {all[0], all[1]}}.cone();
    const Cone q = Sample{Kind::subspace, {all[2], all[3]}}.cone();
    const AngleResult found = solve(p, q);
    const wide::Point u = wide::point(found.u);
    const wide::Point inside = wide::sum(u, -1, wide::beside_span(basis_of(p), u));
    check_formula(found, angle_to_span(basis_of(q), inside));

    const AngleResult largest = max_angle(p, q);
    const wide::Point far = wide::point(largest.u);
    const wide::Point kept = wide::sum(far, -1, wide::beside_span(basis_of(p), far));
    check_formula(largest, wide::half_turn() - angle_to_span(basis_of(q), kept));
  });
}

// Just where an eigenvalue still gives the angle, the arccosine magnifies its error the most.
TEST(formulas, two_lines_of_a_plane) {
  on_every_kernel(40, [](Random& random) {
    const Rows all = turned(random, {{1, 0}, {1, 0.0101 + random.uniform() / 1000}}, 2);
    const Cone p = Sample{Kind::subspace, {all[0]}}.cone();
    const Cone q = Sample{Kind::subspace, {all[1]}}.cone();
    check_formula(solve(p, q), angle_to_span(basis_of(q), basis_of(p)[0]));
  });
}

// No double is π/2, and the nearest is below it.
TEST(formulas, a_right_angle_to_a_cone_that_holds_a_line) {
  const wide::Number right = wide::half_turn() / 2;
  const Cone plane = Sample{Kind::subspace, {{1, 0}, {0, 1}}}.cone();
  check_formula(solve(plane, Sample{Kind::subspace, {{1, 0}}}.cone()), right);
  const Row normal = {1, 0};
  const Cone half_plane = Cone::inequalities(normal.data(), 1, 2);
  check_formula(solve(round_cone({-1, 0}, 0.25), half_plane), right);
  check_formula(solve(polyhedral({{-1, 0}}), half_plane), right);
}

TEST(formulas, a_revolution_cone_to_a_subspace_and_to_another) {
  on_every_kernel(16, [](Random& random) {
    const int dim = random.pick({3, 50});
    const double half_angle = random.uniform() / 10;
    const Rows all = wedge_and_vector(random, 1, dim);
    const Cone p = round_cone(all[2], half_angle);
    const Cone plane = Sample{Kind::subspace, {all[0], all[1]}}.cone();
    check_formula(solve(p, plane), angle_to_span(basis_of(plane), axis_of(p)) + half_angle);
    const Cone q = round_cone(all[0], 0.25);
    check_formula(solve(p, q), wide::angle(axis_of(p), axis_of(q)) + half_angle - 0.25);
  });
}

// A depth of 0.006 leaves the weights just below those at which a projection reports its rounding.
TEST(formulas, a_revolution_cone_and_a_cone_of_generators) {
  on_every_kernel(30, [](Random& random) {
    const Rows all = wedge_and_vector(random, random.pick({1.0, 0.006, 0.006}), 3);
    const Rows wedge = {all[0], all[1]};
    const Cone round = round_cone(all[2], 0.125);
    const wide::Number near = wide::angle_to(wide::units(wedge), axis_of(round));
    check_formula(solve(round, polyhedral(wedge)), near + 0.125);
    const Cone behind(round.shape().negated());
    check_formula(solve(polyhedral(wedge), behind), wide::half_turn() - near - 0.125);
    check_formula(max_angle(polyhedral(wedge), behind), wide::half_turn() - near + 0.125);
  });
}

TEST(formulas, a_revolution_cone_or_a_ray_to_a_cone_of_inequalities) {
  on_every_kernel(30, [](Random& random) {
    const double depth = random.pick({1.0, 0.006, 0.006, 1e-6});
    const double width = 1e-13 / depth;
    const Rows all = wedge_and_vector(random, depth, 3);
    const Row normals = flattened(rows_of(detail::opposite_rows(matrix_of({all[0], all[1]}))));
    const Cone q = Cone::inequalities(normals.data(), 2, 3);
    const Cone round = round_cone(all[2], 0.125);
    const wide::Number near =
        wide::angle_to_dual(exact_units(q.shape().definition()), axis_of(round));
    check_formula(solve(round, q), near + 0.125, width);
    check_formula(solve(polyhedral({round.rows()}), q), near, width);
  });
}

TEST(formulas, a_revolution_cone_at_an_obtuse_angle_to_a_ray) {
  on_every_kernel(10, [](Random& random) {
    const Rows all = turned(random, {{1, 0}, {-1, random.pick({0.3, 1.0})}}, 4);
    const Cone p = round_cone(all[0], 0.25);
    const wide::Number truth = wide::angle(axis_of(p), wide::point(all[1])) + 0.25;
    check_formula(solve(p, polyhedral({all[1], all[1]})), truth);
  });
}

// Near π/2 the arcsine of the axis's height magnifies its error.
TEST(formulas, a_revolution_cone_whose_axis_is_inside) {
  on_every_kernel(16, [](Random& random) {
    const double tilt = random.pick({1.0, 1e-3});
    const Rows all = turned(random, {{1, 0}, {1, tilt}}, 3);
    const Cone p = round_cone(all[0], kHalfTurn / 2 - tilt / 2);
    const double half_angle = p.shape().as<detail::Revolution>()->half_angle();
    const wide::Number truth =
        wide::angle(axis_of(p), wide::point(all[1])) + half_angle - wide::half_turn() / 2;
    check_formula(solve(p, Cone::inequalities(all[1].data(), 1, 3)), truth);

    for (const double slack : {0.0, 1e-9}) {  // the true normal may be this much farther off
      detail::Bracket bracket;
      detail::cap_by_nearest_facet(*p.shape().as<detail::Revolution>(),
                                   *detail::polyhedral_of(matrix_of({all[1]})), slack, bracket);
      CHECK_AT_MOST(truth + slack, bracket.upper());
    }
  });
}

// The facets of a cross-polytope are too many to list. Its vertices lie just short of π/4 from the
// axis, so the bisection takes those at π/4 for inside.
TEST(formulas, a_revolution_cone_whose_axis_is_inside_a_cone_of_many_facets) {
  const int dim = 13;
  const double reach = 1 - 1.7e-13;
  Rows vertices(2 * std::size_t{dim - 1}, Row(dim));
  for (int k = 0; k < 2 * (dim - 1); ++k) {
    vertices[k][0] = 1;
    vertices[k][1 + k / 2] = k % 2 == 0 ? reach : -reach;
  }
  const Cone p = round_cone(entries_of(detail::axis_vector(dim, 0)), 1);
  const wide::Number depth = wide::angle({1, 0}, {wide::sqrt(dim - 1), reach});
  const AngleResult found = solve(p, polyhedral(vertices), options_for(Method::local));
  check_bracket(found.angle, found.upper, 1 - depth);
  CHECK_AT_MOST(found.upper, 1 - depth + 1e-8);
}

}  // namespace conedist::testing
