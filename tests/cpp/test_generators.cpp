// The angles of generators: their weights, and matrices of them.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "harness.hpp"
#include "reference.hpp"
#include "samples.hpp"

namespace conedist::testing {

TEST(generators, weights_are_for_the_rows_as_given) {
  const Row p = {6, 5, 0, 0, 0, 0, 4, 0, 4};
  const Row q = {2, 0, 0, 0, 0, 0, 0, 5e100, 0};
  const Explanation given = explain(p.data(), 3, q.data(), 3, 3);
  CHECK_NEAR(given.angles[0], 0, 1e-15);
  CHECK(std::isnan(given.angles[1]));
  CHECK_NEAR(given.angles[2], kHalfTurn / 4, 1e-15);
  const Row weights = {3, 0, 1e-100, 0, 0, 0, 2, 0, 0};
  CHECK(given.weights.size() == weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k) {
    CHECK_NEAR(given.weights[k], weights[k], 1e-14 * weights[k]);
  }
  CHECK_NEAR(given.result.angle, kHalfTurn / 4, 1e-12);
  CHECK_NEAR(given.u_weights[2], 1 / std::sqrt(32.0), 1e-12);
  CHECK_NEAR(given.v_weights[0], 0.5, 1e-12);

  const Explanation of_cones =
      explain(Cone::polyhedral(p.data(), 3, 3), Cone::polyhedral(q.data(), 3, 3));
  CHECK(of_cones.angles.size() == 2 && of_cones.weights.size() == 4);
  CHECK_NEAR(of_cones.weights[1], 5 / std::sqrt(61.0), 1e-15);
}

TEST(generators, angles_are_those_of_the_reference_in_every_family) {
  Random random(11);
  for (int round = 0; round < 30 * kFamilies; ++round) {
    const auto family = static_cast<Family>(round % kFamilies);
    const int dim = random.between(1, 8);
    const Sample p = draw_sample(random, Kind::polyhedral, family, random.between(1, 6), dim);
    const Kind kind = round % 7 == 0 ? Kind::revolution : Kind::polyhedral;
    const Sample q = draw_sample(random, kind, family, random.between(1, 9), dim);
    note(p.source() + q.source());
    const Explanation found = explain(p.cone(), q.cone(), options_for(Method::local));
    Row expected;
    double tolerance = 1e-9;
    for (const Row& row : p.rows) {
      if (std::all_of(row.begin(), row.end(), [](double x) { return x == 0; })) continue;
      const Estimate estimate = angle_to(q, unit(row));
      CHECK_NEAR(found.angles.at(expected.size()), estimate.angle, 1e-9 + estimate.slack);
      expected.push_back(estimate.angle);
      tolerance = std::max(tolerance, 1e-9 + estimate.slack);
    }
    const auto reduced = [&](Reduction reduction) {
      return pairwise_generator_angles({p.cone()}, {q.cone()}, reduction).at(0);
    };
    const double sum = std::accumulate(expected.begin(), expected.end(), 0.0);
    CHECK_NEAR(reduced(Reduction::mean), sum / static_cast<double>(expected.size()), tolerance);
    CHECK_NEAR(reduced(Reduction::min), *std::min_element(expected.begin(), expected.end()),
               tolerance);
    CHECK_NEAR(reduced(Reduction::max), *std::max_element(expected.begin(), expected.end()),
               tolerance);
  }
}

TEST(generators, a_matrix_has_the_same_bits_on_any_threads) {
  Random random(12);
  std::vector<Cone> cones = {polyhedral(random.rows(260, 11, 2))};
  for (int i = 0; i < 30; ++i)
    cones.push_back(polyhedral(random.rows(random.between(1, 19), 11, 1)));
  const std::vector<Cone> copies(cones.begin(), cones.end());
  const Row serial = pairwise_generator_angles(cones, cones);
  Options options;
  options.threads = 3;
  CHECK(pairwise_generator_angles(cones, cones, Reduction::mean, options) == serial);
  CHECK(pairwise_generator_angles(cones, copies, Reduction::mean, options) == serial);
}

TEST(generators, the_first_cone_must_have_generators) {
  const Row axis = {1, 1};
  const Cone round = Cone::revolution(axis.data(), 2, 0.1);
  const Cone ray = polyhedral({axis});
  CHECK_THROWS(std::invalid_argument, "p is not polyhedral", explain(round, ray));
  CHECK_THROWS(std::invalid_argument, "x[1] is not",
               pairwise_generator_angles({ray, round}, {ray}));
  CHECK_THROWS(std::invalid_argument, "different dimensions", explain(ray, polyhedral({{1}})));
  CHECK(explain(ray, round).weights.empty());
}

}  // namespace conedist::testing
