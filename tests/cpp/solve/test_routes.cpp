// The routes for cones by inequalities allow for the lists and the reductions that they work on.
#include <utility>

#include "bounds.hpp"
#include "solve/polar_problem.hpp"
#include "solve/reductions.hpp"

namespace conedist::testing {
namespace {

Cone by_normals(const Rows& normals, const Rows& equalities = {}) {
  return Cone::inequalities(flattened(normals).data(), normals.size(), normals[0].size(),
                            flattened(equalities).data(), equalities.size());
}

void check_route(const AngleResult& found, wide::Number truth) {
  check_bracket(found.angle, found.upper, truth);
  CHECK(found.status == Status::certified);
}

}  // namespace

// The list lacks one of two rays that are 8e-12 apart, and each vector is farther from one of them.
TEST(routes, a_list_of_rays_that_is_too_narrow) {
  const Rows normals = {{1, 0, 1}, {0, 1, 1}, {-1, 0, 1}, {0, -1, 1}, {0.5, 0.5 + 2.5e-12, 1}};
  const wide::Points rays = wide::dual_rays(wide::units(normals));
  CHECK(rays.size() == 5 && by_normals(normals).to_generators().rows().size() == 12);
  Random random(1);
  for (int trial = 0; trial < 12; ++trial) {
    Row x = {0.7, 0.05 + random.uniform() / 10, 1};
    if (trial % 2 == 1) std::swap(x[0], x[1]);
    check_route(max_angle(polyhedral({x}), by_normals(normals)),
                wide::farthest_generator(rays, wide::units({x})));
    const Row behind = {-x[0], -x[1], -x[2]};
    check_route(solve(polyhedral({behind}), by_normals(normals)),
                wide::angle_to(rays, wide::point(behind)));
  }
}

// Here the two rays are so near that no lower end would show it.
TEST(routes, a_list_of_rays_that_is_barely_too_narrow_for_a_closed_form) {
  const Rows normals = {{1, 0, 1}, {0, 1, 1}, {-1, 0, 1}, {0, -1, 1}, {0.5, 0.5 + 5e-14, 1}};
  const wide::Points rays = wide::dual_rays(wide::units(normals));
  for (const Row& axis : Rows{{0.7, 0.1, 1}, {0.1, 0.7, 1}}) {
    const Cone round = Sample{Kind::revolution, {axis}, 0.25}.cone();
    check_route(solve(by_normals(normals), round),
                wide::farthest_generator(rays, {wide::point(round.rows())}) - 0.25);
  }
}

// The list is that of the orthant, of which the last normal cuts off a sliver.
TEST(routes, a_list_of_rays_that_is_too_wide) {
  const Rows normals = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, -1e-13}};
  const Row x = {-1, -1.1, -0.1};
  check_route(solve(polyhedral({x}), by_normals(normals)),
              wide::angle_to(wide::dual_rays(wide::units(normals)), wide::point(x)));
}

TEST(routes, equalities_that_are_taken_for_the_same) {
  const Cone p = by_normals({{0, 1, 0}}, {{1, 0, 0}});
  const Cone q = by_normals({{0, 1, 0}}, {{1, 0, 5e-11}});
  const Options options;
  const AngleResult found =
      detail::between_normals(*p.shape().as<detail::Inequalities>(),
                              *q.shape().as<detail::Inequalities>(), {options, true});
  CHECK_AT_MOST(wide::angle({1, 0}, {1, 5e-11}), found.upper);
  CHECK(found.upper < 1e-9);
}

// Q is a ray, so its only unit vector gives the bound on an obtuse angle, and that is attained.
TEST(routes, an_obtuse_angle_from_one_vector_of_q) {
  on_every_kernel(12, [](Random& random) {
    const Row ray = random.row(2);
    const Row x = {-ray[0] - random.uniform() * ray[1], -ray[1] + random.uniform() * ray[0] / 4};
    check_route(solve(polyhedral({x}), by_normals({ray}, {{-ray[1], ray[0]}})),
                wide::angle(wide::point(x), wide::point(ray)));
  });
}

// The sides of a wide wedge barely break the inequality, and its middle a hundred times as much.
TEST(routes, a_broken_inequality_counts_with_the_weights_of_a_unit_vector) {
  const AngleResult found =
      solve(polyhedral({{1, 0.01, 1e-5}, {-1, 0.01, 1e-5}}), by_normals({{0, 0, -1}}));
  check_route(found, wide::angle({0.01, 1e-5}, {1, 0}));
}

TEST(routes, a_proof_against_normals_gives_way_to_the_rows_that_both_cones_have_dropped) {
  const Rows rays = {{1, 0, 0.3}, {1, 0.5, 0.1}};
  const auto normals = reduced_cone({{0, 0, -1}}, 2e-4);
  const Options options;
  detail::Bracket bracket;
  bracket.cap(detail::kRightAngle);
  detail::solve_against_normals(*reduced_cone(rays, 3e-4), detail::Inequalities(*normals),
                                {options, true}, bracket);
  CHECK(bracket.upper() - bracket.lower() < 6e-4);
  CHECK_AT_MOST(wide::angle({1, 0.3}, {1, 0}) + 5e-4, bracket.upper());
}

}  // namespace conedist::testing
