// A ray, and the steps in coordinates, allow for the projections and the reduced cones they use.
#include "bounds.hpp"
#include "solve/polyhedral_solver.hpp"

namespace conedist::testing {

// The weights are just below those at which a projection reports its rounding.
TEST(reduced, a_ray_is_no_farther_than_its_upper_end) {
  on_every_kernel(60, [](Random& random) {
    const Rows all =
        turned(random, {{1, 0.006, 0}, {-1, 0.006, 0}, {0, 1, 0.2 + random.uniform()}}, 3);
    const AngleResult found = solve(polyhedral({all[2]}), polyhedral({all[0], all[1]}));
    check_bracket(found.angle, found.upper,
                  wide::angle_to(wide::units({all[0], all[1]}), wide::point(all[2])));
    CHECK(found.upper - found.angle < 1e-12);
  });
}

// Q is a plane and the rays of P are obtuse, so they are solved in coordinates: in fewer, if there
// are 60.
TEST(reduced, the_lower_end_gives_way_to_the_rows_that_q_has_dropped) {
  Random random(1);
  for (const int dim : {3, 60}) {
    const Rows all = turned(
        random, {{1, 0, 0.3}, {-0.2, 1, -0.1}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}}, dim);
    const Rows plane(all.begin() + 2, all.end());
    const wide::Number truth = wide::angle_to(wide::units(plane), wide::point(all[0]));
    for (const Rows& rays : {Rows{all[0]}, Rows{all[0], all[1]}}) {
      const auto p = reduced_cone(rays, 0);
      const auto q = reduced_cone(plane, 1e-9);
      const auto solver = detail::PolyhedralSolver::borrow();
      solver->bind(*p, *q);
      const Options options;
      detail::Bracket bracket;
      solver->solve(false, {options, true}, bracket);
      CHECK(bracket.closed({options}));
      check_bracket(bracket.lower(), bracket.upper(), truth - 1e-9);
      check_bracket(bracket.lower(), bracket.upper(), truth);
    }
  }
}

}  // namespace conedist::testing
