// Cones given by inequalities, duals, conversions, and the extreme angles.
#include <cmath>
#include <stdexcept>

#include "dual_invariants.hpp"
#include "harness.hpp"

namespace conedist::testing {

TEST(duals, every_family_keeps_the_promises_by_either_description) {
  Random random(23);
  for (int round = 0; round < 4 * kFamilies; ++round) {
    const auto family = static_cast<Family>(round % kFamilies);
    const int dim = random.between(1, 5);
    const Sample p = draw_sample(random, Kind::polyhedral, family, random.between(1, 7), dim);
    const Sample q = draw_sample(random, Kind::polyhedral, family, random.between(1, 7), dim);
    const std::string report = broken_dual_promises(p, q);
    note(report + p.source() + q.source());
    CHECK(report.empty());
  }
}

TEST(duals, the_orthant_cut_by_a_plane) {
  const Row axes = {1, 0, 0, 0, 1, 0, 0, 0, 1};
  const Row plane = {1, -1, 0};
  const Cone orthant = Cone::inequalities(axes.data(), 3, 3);
  const Cone slice = Cone::inequalities(axes.data(), 3, 3, plane.data(), 1);
  CHECK_NEAR(solve(orthant, slice).angle, kHalfTurn / 4, 1e-12);
  CHECK(solve(slice, orthant).upper == 0);
  CHECK(slice.to_generators().rows().size() == 6);
  CHECK(distance(slice, polyhedral({{1, 1, 0}, {0, 0, 1}}).to_inequalities()).upper < 1e-8);
  CHECK(distance(orthant.dual(), orthant).upper < 1e-8);
  CHECK_NEAR(max_angle(orthant, slice).angle, kHalfTurn / 2, 1e-12);
  CHECK_NEAR(min_angle(polyhedral({{1, 0, 0}}), slice).upper, kHalfTurn / 4, 1e-12);
}

TEST(duals, errors_name_their_cause) {
  const Row both = {1, -1};
  const Row bad = {1, std::nan("")};
  const Cone ray = polyhedral({{1, 0}});
  CHECK_THROWS(std::invalid_argument, "only the origin", Cone::inequalities(both.data(), 2, 1));
  CHECK_THROWS(std::invalid_argument, "normals: the rows are a null",
               Cone::inequalities(nullptr, 1, 2));
  CHECK_THROWS(std::invalid_argument, "no entries", Cone::inequalities(nullptr, 0, 0));
  CHECK_THROWS(std::invalid_argument, "equalities: row 0 holds NaN",
               Cone::inequalities(both.data(), 1, 2, bad.data(), 1));
  CHECK_THROWS(std::invalid_argument, "whole space",
               static_cast<void>(Cone::inequalities(nullptr, 0, 2).dual()));
  CHECK_THROWS(std::invalid_argument, "Kelley", max_angle(ray, ray, options_for(Method::kelley)));
}

}  // namespace conedist::testing
