// The rough ascent with every table of kernels, against exact projections.
#include <algorithm>
#include <cmath>

#include "bounds.hpp"
#include "local/rough_ascent.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::GramPoint;
using detail::Int;
using detail::RoughAscent;

/// Independent rows about one axis, as the tokens of a text are.
detail::Polyhedral tokens(Random& random, int count, int dim) {
  std::vector<double> rows(static_cast<std::size_t>(count) * dim);
  for (double& entry : rows) entry = random.normal() + 0.6;
  return {rows.data(), count, dim};
}

/// Calls body(ascent, the angle from the point of its first start to Q) after so many passes. The
/// sizes lie on both sides of a block, and of where the passes skip zeros.
template <class Body>
void for_each_ascent(Int passes, Body body) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    for (const auto& [p_count, q_count] : {std::pair(2, 1), {7, 9}, {16, 33}, {41, 8}, {130, 70}}) {
      note(name + ", " + std::to_string(p_count) + " against " + std::to_string(q_count));
      Random random(p_count);
      const detail::Polyhedral p = tokens(random, p_count, 200);
      const detail::Polyhedral q = tokens(random, q_count, 200);
      detail::CrossGram products;
      RoughAscent ascent;
      ascent.bind(products.multiply(*p.gram_cone(), *q.gram_cone()));
      ascent.start_from_generators(ascent.farthest_from_span(1));
      ascent.climb(0, passes);
      GramPoint point;
      ascent.read(0, point);
      const detail::Vector u = p.gram_cone()->combination(point.x.support, point.x.values);
      CHECK_NEAR(u.norm(), 1, 1e-5);
      body(ascent, q.nearest(u.normalized()).angle);
    }
  }
}

}  // namespace

TEST(rough_ascent, every_point_on_the_way_is_a_witness) {
  for (const Int passes : {1, 2, 5, 11}) {
    for_each_ascent(passes, [](RoughAscent& ascent, double angle) {
      CHECK(ascent.cos_squared(0) >= std::pow(std::max(0.0, std::cos(angle)), 2) - 1e-5);
      CHECK(ascent.least_angle(0, 1e-6) <= angle);
    });
  }
}

// A frame's error follows from its dimension, so a huge one makes room to spoil its inner products.
TEST(rough_ascent, its_bound_allows_for_the_errors_and_the_slack_of_the_frames) {
  on_every_kernel(8, [](Random& random) {
    SpoiledPair cones(random.rows(1, 4, 2), random.rows(1, 4, 2), 0);
    cones.p.dim = Int{1} << 40;
    const double error = 0.99 * detail::product_error<double>(cones.p.dim);
    cones.p.gram[0][0] += error;
    cones.q.gram[0][0] += random.pick({-error, error});
    cones.q.depth = 1;
    cones.q.slack = random.pick({0.0, 0.01});
    RoughAscent ascent;
    ascent.bind(cones.pair);
    ascent.start_from_generators({0});
    ascent.settle(0);
    CHECK_AT_MOST(ascent.least_angle(0, 1e-7) + cones.q.slack, cones.angle_of({{0}, {1}}));
  });
}

// The mixture of two rays that nearly cancel has large weights, and so seems far too long.
TEST(rough_ascent, its_bound_allows_for_the_error_of_its_own_length) {
  SpoiledPair cones({{1, 0.1, 0}, {-1, 0.1, 0}}, {{2, 1, 1}, {-2, 1, 1}}, 0);
  cones.p.dim = Int{1} << 40;
  for (const Int i : {0, 1}) {
    for (const Int j : {0, 1})
      cones.p.gram[i][j] += 0.99 * detail::product_error<double>(cones.p.dim);
  }
  cones.q.depth = 0.57;
  RoughAscent ascent;
  ascent.bind(cones.pair);
  ascent.start_from({{0, 1}, {1, 1}});
  ascent.settle(0);
  const double bound = ascent.least_angle(0, 1e-7);
  CHECK(bound > 0.7);
  CHECK_AT_MOST(bound, cones.angle_of({{0, 1}, {1, 1}}));
}

TEST(rough_ascent, it_ends_at_the_angle_of_its_point) {
  for_each_ascent(1000, [](RoughAscent& ascent, double angle) {
    CHECK_NEAR(ascent.cos_squared(0), std::pow(std::max(0.0, std::cos(angle)), 2), 1e-4);
    CHECK_NEAR(ascent.least_angle(0, 1e-6), std::min(angle, detail::kRightAngle), 5e-3);
  });
}

}  // namespace conedist::testing
