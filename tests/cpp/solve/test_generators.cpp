// The angles of generators: their weights, and matrices of them.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "base/blocked.hpp"
#include "batch/generator_angles.hpp"
#include "harness.hpp"
#include "reference.hpp"
#include "samples.hpp"
#include "solve/extreme_rows.hpp"
#include "solve/vectors.hpp"

namespace conedist::testing {
namespace {

using detail::Int;
using detail::Polyhedral;
using detail::Wanted;

const Polyhedral& generators_of(const Cone& cone) { return *cone.shape().as<Polyhedral>(); }

/// What a projector finds for the generators of P, with NaN for those that it passes over.
struct Scan {
  Scan(const Cone& from, const Cone& to, bool with_gram, Wanted wanted) {
    const Polyhedral& p = generators_of(from);
    const auto rows = detail::row_starts(p.doubles());
    angles.assign(p.count(), std::nan(""));
    projector.bind(generators_of(to), with_gram, wanted);
    projector.project({rows.data(), &p.scale()[0], p.count()},
                      [&](Int i, const detail::Projected& found) { angles[i] = found.angle; });
  }

  detail::BatchProjector projector;
  Row angles;
};

/// Two unit generators at 60 degrees, and a vector whose projection has the weights (0.5, 0.25).
/// The cosines and the heights are wrong by `error`, and the Gram matrix is too low by as much.
struct SkewedTrial {
  static constexpr double kCaptured = 0.4375;

  explicit SkewedTrial(double error) {
    for (Int j = 0; j < 2; ++j) {
      cosines[j] = weights[j] + weights[1 - j] / 2 + error;
      slopes[j] = error + 0.75 * std::abs(error);
      heights[j] = std::sqrt(0.75) + error;
    }
  }
  detail::Trial trial() { return {cosines, slopes, 2, support, weights, 2}; }

  double weights[2] = {0.5, 0.25};
  Int support[2] = {0, 1};
  double cosines[2] = {}, slopes[2] = {}, heights[2] = {};
};

}  // namespace

TEST(generators, the_bounds_allow_for_errors_in_the_inner_products) {
  constexpr double kError = 1e-6;
  SkewedTrial longer(kError);
  SkewedTrial shorter(-kError);
  const double least = detail::least_captured(longer.trial(), kError);
  const double most = detail::most_captured(shorter.trial(), shorter.heights, kError);
  // These multiples follow from the two formulas, to first order.
  CHECK_NEAR(least, SkewedTrial::kCaptured - kError, kError / 100);
  CHECK_NEAR(most, SkewedTrial::kCaptured + 4.75 * kError, kError / 100);
  CHECK(detail::least_captured(longer.trial(), 0) > SkewedTrial::kCaptured);
  CHECK(detail::most_captured(shorter.trial(), shorter.heights, 0) < SkewedTrial::kCaptured);

  // With no weights, a slope that its error hides is all there is to the projection.
  double hidden[1] = {0};
  const double height[1] = {0.01 + kError};
  const detail::Trial empty{hidden, hidden, 1, nullptr, nullptr, 0};
  CHECK(detail::most_captured(empty, height, 0.005) >= 0.99);
  CHECK(std::isinf(detail::most_captured(empty, height, 0.02)));
}

TEST(generators, the_bounds_hold_at_every_step_of_the_greedy_method) {
  Random random(13);
  for (int round = 0; round < 40; ++round) {
    const int dim = random.between(8, 20);
    const Sample q{Kind::polyhedral, random.rows(random.between(2, 30), dim, 2)};
    const Cone cone = q.cone();
    const Exact u = unit(random.row(dim, 0.7));
    const Exact axis = unit(Row(dim, 1));
    Row c(32), heights;
    for (const Row& row : q.rows) {
      c[heights.size()] = static_cast<double>(inner(unit(row), u));
      heights.push_back(static_cast<double>(inner(unit(row), axis)));
    }
    const double captured = std::pow(std::max(0.0, std::cos(angle_to(q, u).angle)), 2);
    detail::GreedyNnls solver;
    solver.bind(generators_of(cone).gram<double>(), generators_of(cone).count(), dim);
    solver.start(c.data());
    double gap = 1;
    for (bool over = false; !over;) {
      over = solver.advance(1);
      const double least = detail::least_captured(solver.trial(), 1e-14);
      const double most = detail::most_captured(solver.trial(), heights.data(), 1e-14);
      CHECK(least <= captured && captured <= most);
      gap = most - least;
    }
    CHECK(gap < 1e-11);
  }
}

// The last stage would mend any fault of the others, so it must not be needed here.
TEST(generators, each_quick_method_is_right_by_itself_with_every_kernel) {
  struct Size {
    int count, dim;
    double mean;
  };
  const std::string before = vector_kernel();
  Random random(14);
  for (const auto& [count, dim, mean] :
       {Size{1, 3, 1}, {5, 5, 0}, {17, 6, 1}, {33, 40, 2}, {45, 70, 0}, {150, 12, 1}}) {
    const Sample q{Kind::polyhedral, random.rows(count, dim, mean)};
    const Rows rows = random.rows(19, dim, mean);
    Row expected;
    for (const Row& row : rows) expected.push_back(angle_to(q, unit(row)).angle);
    for (const std::string& name : vector_kernels()) {
      set_vector_kernel(name);
      for (const bool with_gram : {true, false}) {
        note(name + ", " + std::to_string(count) + (with_gram ? " rows" : " rows, in rounds"));
        const Scan scan(polyhedral(rows), q.cone(), with_gram, Wanted::weights);
        CHECK(scan.projector.factorised() == 0);
        for (std::size_t i = 0; i < rows.size(); ++i)
          CHECK_NEAR(scan.angles[i], expected[i], 1e-12);
      }
    }
  }
  set_vector_kernel(before);
}

TEST(generators, block_pivoting_ends_at_the_optimum_and_refuses_a_dependent_support) {
  Random random(15);
  for (const bool repeated : {false, true}) {
    Rows rows = random.rows(45, 200);
    if (repeated) rows[1] = rows[0];
    const Cone cone = polyhedral(rows);
    const Polyhedral& q = generators_of(cone);
    CHECK(detail::BlockNnls::suits(q.gram<double>(), 45, 200));
    Row vector = random.row(200);
    for (int k = 0; k < 200; ++k) vector[k] += rows[0][k];
    Row c(48);
    for (int j = 0; j < 45; ++j) c[j] = static_cast<double>(inner(unit(rows[j]), unit(vector)));
    const double* lanes[1] = {c.data()};
    detail::BlockNnls solver;
    solver.bind(q.gram<double>(), q.gram<float>(), 45);
    solver.guess(lanes, 1);
    solver.start(0);
    const bool solved = solver.solve();
    CHECK(solved || repeated);
    if (!solved) continue;
    const detail::Trial trial = solver.trial();
    CHECK(!repeated || std::count_if(trial.support, trial.support + trial.size,
                                     [](Int j) { return j < 2; }) == 1);
    const double cosine = std::cos(angle_to({Kind::polyhedral, rows}, unit(vector)).angle);
    CHECK_NEAR(detail::least_captured(trial, 0), cosine * cosine, 1e-12);
  }
}

TEST(generators, rows_that_are_passed_over_would_not_have_won) {
  Random random(16);
  for (int round = 0; round < 24; ++round) {
    const bool with_gram = round % 2 == 0;
    const bool ties = round % 4 >= 2;
    const int dim = round % 3 == 0 ? 90 : 30;
    const Cone q = polyhedral(random.rows(round % 3 == 1 ? 1 : 44, dim, round % 3 == 0 ? 0.3 : 1));
    Rows rows = random.rows(40, dim, 0.5);
    // Multiples of one row differ only by their rounding.
    for (std::size_t i = 1; ties && i < rows.size(); ++i) {
      const double factor = 1 + random.uniform();
      for (int k = 0; k < dim; ++k) rows[i][k] = factor * rows[0][k];
    }
    const Cone p = polyhedral(rows);
    const Row all = Scan(p, q, with_gram, Wanted::angle).angles;
    const Scan least(p, q, with_gram, Wanted::least);
    const Scan greatest(p, q, with_gram, Wanted::greatest);
    note("round " + std::to_string(round));
    for (std::size_t i = 0; i < all.size(); ++i) {
      const bool is_least = all[i] == *std::min_element(all.begin(), all.end());
      const bool is_greatest = all[i] == *std::max_element(all.begin(), all.end());
      CHECK(least.angles[i] == all[i] || (std::isnan(least.angles[i]) && !is_least));
      CHECK(greatest.angles[i] == all[i] || (std::isnan(greatest.angles[i]) && !is_greatest));
    }
    CHECK(ties || greatest.projector.passed_over() >= 20);
    CHECK(ties || round % 3 != 2 || least.projector.passed_over() >= 20);
  }
}

TEST(generators, a_row_that_loses_by_the_error_of_an_angle_is_still_solved) {
  const Cone q = polyhedral({{1, 0, 0}});
  for (const double gap : {1e-12, 1e-9}) {
    const Cone p = polyhedral({{1, 1, 0}, {1, 0, std::tan(kHalfTurn / 4 + gap)}});
    for (const Wanted wanted : {Wanted::least, Wanted::greatest}) {
      CHECK(Scan(p, q, false, wanted).projector.passed_over() == (gap > 1e-10 ? 1 : 0));
    }
  }
}

TEST(generators, given_products_give_the_same_bits) {
  Random random(17);
  for (const Reduction reduction : {Reduction::mean, Reduction::min, Reduction::max}) {
    detail::GeneratorAngles angles(reduction);
    for (const int count : {3, 50, 101}) {
      const Cone first = polyhedral(random.rows(count, 131, count == 50 ? 0 : 1));
      const Cone second = polyhedral(random.rows(47, 131, count == 50 ? 0 : 1));
      const Polyhedral& p = generators_of(first);
      const Polyhedral& q = generators_of(second);
      detail::Grid<double> products;
      detail::cross_in_bands(detail::row_starts(p.doubles()).data(), count,
                             detail::row_starts(q.doubles()).data(), 47, 131, false, products);
      CHECK(angles.between(p, q, products.data(), products.stride(), 1) == angles.between(p, q));
      CHECK(angles.between(q, p, products.data(), 1, products.stride()) == angles.between(q, p));
    }
  }
}

TEST(generators, many_vectors_have_the_same_bits_on_any_threads) {
  Random random(18);
  const Cone cone = polyhedral(random.rows(20, 9, 1));
  Row rows = flattened(random.rows(300, 9));
  Row serial(300), threaded(300);
  const auto fill = [&](Row& angles, int threads) {
    detail::angles_to(cone.shape(), {rows.data(), nullptr, 300}, angles.data(), {}, {threads, {}});
  };
  fill(serial, 1);
  fill(threaded, 3);
  CHECK(serial == threaded);
  rows[1000] = rows[2000] = std::nan("");
  CHECK_THROWS(std::invalid_argument, "row 111 holds NaN in column 1", fill(threaded, 3));
}

TEST(generators, the_extreme_rows_generate_the_others_in_every_family) {
  Random random(19);
  for (int round = 0; round < 10 * kFamilies; ++round) {
    const auto family = static_cast<Family>(round % kFamilies);
    const Sample all =
        draw_sample(random, Kind::polyhedral, family, random.between(1, 14), random.between(1, 5));
    note(all.source());
    const Cone cone = all.cone();
    const Polyhedral& p = generators_of(cone);
    const auto row = [&](Int i) { return Row(p.row<double>(i), p.row<double>(i) + p.dim()); };
    Sample kept;
    for (const Int i : detail::extreme_rows(p)) kept.rows.push_back(row(i));
    for (Int i = 0; i < p.count(); ++i) {
      const Estimate estimate = angle_to(kept, unit(row(i)));
      CHECK(estimate.angle <= detail::kExtremeRowTolerance + estimate.slack);
    }
  }
}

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
