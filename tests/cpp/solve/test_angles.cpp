// Angles whose values are known, and the bracket's promises for every pair of kinds.
#include <cmath>
#include <limits>

#include "harness.hpp"
#include "invariants.hpp"

namespace conedist::testing {
namespace {

Rows orthant(int n) {
  Rows rows(n, Row(n));
  for (int i = 0; i < n; ++i) rows[i][i] = 1;
  return rows;
}

Rows schur(int n) {
  Rows rows = orthant(n);
  rows.pop_back();
  for (int i = 0; i + 1 < n; ++i) rows[i][i + 1] = -1;
  return rows;
}

/// The dual of the Schur cone.
Rows non_increasing(int n) {
  Rows rows(n, Row(n));
  for (int i = 0; i < n; ++i) std::fill_n(rows[i].begin(), i + 1, 1);
  rows.emplace_back(n, -1);
  return rows;
}

Row at_angle(double angle) { return {std::cos(angle), std::sin(angle), 0}; }
Cone round_cone(double angle, double half_angle) {
  return Sample{Kind::revolution, {at_angle(angle)}, half_angle}.cone();
}
Cone span(const Rows& rows) { return Sample{Kind::subspace, rows}.cone(); }

/// Every method brackets the value, and the default one proves it to within `error`.
void check_known(const Cone& p, const Cone& q, double value, double error = 1e-12) {
  for (const Method method : methods()) {
    const AngleResult found = solve(p, q, options_for(method));
    CHECK(found.angle <= value + 1e-12);
    CHECK(found.upper >= value - 1e-12);
    if (method != Method::automatic) continue;
    CHECK(found.status == Status::certified);
    CHECK_NEAR(found.angle, value, error);
  }
}

}  // namespace

TEST(angles, schur_cone_orthant_and_non_increasing_vectors) {
  for (const int n : {2, 3, 5, 8}) {
    note("n = " + std::to_string(n));
    const double value = std::asin(std::sqrt(1 - 1.0 / n));
    check_known(polyhedral(schur(n)), polyhedral(orthant(n)), value, 1e-9);
    check_known(polyhedral(orthant(n)), polyhedral(non_increasing(n)), value, 1e-9);
    check_known(polyhedral(schur(n)), polyhedral(non_increasing(n)), kHalfTurn / 2 - kHalfTurn / n,
                1e-9);
  }
}

TEST(angles, rays_near_zero_right_and_straight_angles) {
  for (const double angle :
       {0.0, 1e-9, 1.0, kHalfTurn / 2 - 1e-9, kHalfTurn / 2 + 1e-9, kHalfTurn - 1e-9, kHalfTurn}) {
    check_known(polyhedral({at_angle(0)}), polyhedral({at_angle(angle)}), angle);
  }
}

TEST(angles, obtuse_right_and_nested_cones) {
  const Cone positive = polyhedral(orthant(3));
  const Cone negative = polyhedral({{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}});
  const Cone half_space = polyhedral({{1, 0, 0}, {0, 1, 0}, {0, -1, 1}, {0, -1, -1}});
  check_known(positive, negative, std::acos(-1 / std::sqrt(3.0)));
  check_known(negative, half_space, kHalfTurn / 2);
  check_known(positive, half_space, 0);
  check_known(polyhedral({{2}}), polyhedral({{-3}}), kHalfTurn);
}

TEST(angles, subspaces) {
  const Cone plane = span({{1, 0, 0}, {0, 0, 1}});
  for (const double angle : {1e-9, 0.7, kHalfTurn / 2 - 1e-9}) {
    check_known(plane, span({at_angle(angle), {0, 0, 2}}), angle);
  }
  check_known(plane, span({at_angle(0)}), kHalfTurn / 2);
  check_known(polyhedral({at_angle(0.2), at_angle(0.5)}), plane, 0.5);
}

TEST(angles, revolution_cones) {
  check_known(round_cone(0, 0.3), round_cone(1, 0.5), 0.8);
  check_known(round_cone(0, 0.1), round_cone(0.1, 0.5), 0);
  check_known(round_cone(0, 1), round_cone(3, 0.5), kHalfTurn - 0.5);
  check_known(round_cone(0.4, 0.3), span({at_angle(0)}), 0.7);
  check_known(round_cone(-0.4, 0.3), polyhedral(orthant(3)), 0.7);
  check_known(polyhedral(orthant(3)), round_cone(0, 0.5), kHalfTurn / 2 - 0.5);
}

TEST(angles, the_distance_is_the_norm_of_two_chords) {
  const Cone p = polyhedral({at_angle(0), at_angle(0.5)});
  const Cone q = polyhedral({at_angle(0.2), at_angle(1.1)});
  const double forward = 2 * std::sin(0.2 / 2);
  const double backward = 2 * std::sin(0.6 / 2);
  CHECK_NEAR(distance(p, q, 1).lower, forward + backward, 1e-12);
  CHECK_NEAR(distance(p, q).lower, std::hypot(forward, backward), 1e-12);
  CHECK_NEAR(distance(p, q, std::numeric_limits<double>::infinity()).lower, backward, 1e-12);
}

TEST(angles, every_pair_of_kinds_keeps_the_promises) {
  for (int seed = 0; seed < 36; ++seed) {
    Random random(seed);
    const Family family = seed < 18 ? Family::gaussian : Family::clustered;
    const int dim = random.between(2, 6);
    const Sample p = draw_sample(random, static_cast<Kind>(seed % 3), family, dim, dim);
    const Sample q = draw_sample(random, static_cast<Kind>(seed / 3 % 3), family, dim + 1, dim);
    const std::string report = broken_promises(p, q);
    note("seed " + std::to_string(seed) + ": " + report);
    CHECK(report.empty());
  }
}

}  // namespace conedist::testing
