// The checks that give an acute upper end: residuals, the copositive form, and the pieces of P.
#include <algorithm>
#include <cmath>
#include <memory>

#include "bounds.hpp"
#include "proof/piece.hpp"
#include "proof/piece_prover.hpp"
#include "proof/residual.hpp"
#include "solve/gram_problem.hpp"

namespace conedist::testing {
namespace {

Options with_tolerance(double tol) {
  Options options;
  options.tol = tol;
  return options;
}

/// Whether the sweeps of one pair's residual form pass the check of another's, at its own γ.
bool verifies(const detail::GramPair& swept, double swept_gamma, const detail::GramPair& checked,
              double gamma) {
  detail::CopositiveForm first;
  detail::CopositiveForm second;
  detail::RowSweeps sweeps;
  CHECK(first.build_residual(swept, swept_gamma, 1e-9));
  CHECK(second.build_residual(checked, gamma, 1e-9));
  CHECK(sweeps.start(first.tableau(), first.blocks()) == detail::RowSweeps::Start::ready);
  for (int count = 0; count < 30 && !sweeps.definite(); ++count) sweeps.sweep(false);
  return second.verify(sweeps);
}

/// Cuts an edge again and again, and checks the inner products of the last piece against those that
/// `exact` gives for the same mixtures.
void check_piece(Random& random, const detail::GramPair& root, const detail::GramPair& exact) {
  std::shared_ptr<const detail::Piece> piece;
  for (int level = random.between(1, 3); level > 0; --level) {
    const detail::Cut cut{{}, level % 2, 1 - level % 2, random.between(300, 700) / 1024.0};
    piece = std::make_shared<const detail::Piece>(detail::Piece{piece, cut, 1, {}});
  }
  detail::PiecePair storage;
  const detail::GramPair part = storage.build(root, *piece);
  const auto mixed = [&](int ray, const auto& entry) {
    const detail::Weights x = storage.to_root({{ray}, {1}});
    wide::Number sum = 0;
    for (int k = 0; k < x.size(); ++k) sum = sum + x.values[k] * entry(x.support[k]);
    return sum;
  };
  for (int i = 0; i < 2; ++i) {
    const auto with_q = [&](auto a) { return wide::Number((*exact.by_p)[a][0]); };
    CHECK_AT_MOST(wide::abs((*part.by_p)[i][0] - mixed(i, with_q)), part.error);
    for (int j = 0; j < 2; ++j) {
      const auto with_ray = [&](auto a) {
        return mixed(j, [&](auto b) { return wide::Number(exact.p->gram[a][b]); });
      };
      CHECK_AT_MOST(wide::abs(part.p->gram[i][j] - mixed(i, with_ray)), part.error);
    }
  }
}

}  // namespace

// Q is a wedge that is nearly a half-plane, so the residuals come from large weights.
TEST(checks, residuals_bound_a_small_angle_in_spite_of_their_rounding) {
  on_every_kernel(12, [](Random& random) {
    const double off = random.pick({1e-3, 1e-7});
    const Rows all = turned(
        random, {{0.1, 1, off, 0}, {0, 1, 0, off / 2}, {1, 0.003, 0, 0}, {-1, 0.003, 0, 0}}, 6);
    const SpoiledPair cones({all[0], all[1]}, {all[2], all[3]}, 0);
    const wide::Number truth = wide::farthest_generator(exact_units(cones.g), exact_units(cones.h));
    const Options options = with_tolerance(0);
    const detail::Request request{options, true};

    detail::Bracket by_products;
    detail::certify_residuals(cones.pair, request, by_products);
    CHECK_AT_MOST(truth, by_products.upper());
    CHECK_AT_MOST(by_products.upper(), truth + 1e-10);

    detail::Bracket by_coordinates;
    detail::Pair pair(cones.g, cones.h, request, by_coordinates);
    detail::Scan scan;
    detail::scan_generators(pair, scan);
    detail::certify_residuals(pair, scan);
    CHECK_AT_MOST(truth, by_coordinates.upper());
    CHECK_AT_MOST(by_coordinates.upper(), truth + 1e-10);
  });
}

// Q is an axis, so these residuals are exact, and only their products are rounded.
TEST(checks, the_entrywise_test_allows_for_the_rounding_of_its_products) {
  on_every_kernel(8, [](Random& random) {
    Rows ray(1, Row(120, 0.01 + random.uniform() / 100));
    ray[0][0] = 1;
    const detail::Matrix g = unit_matrix(ray);
    const detail::Matrix h = detail::as_row(detail::axis_vector(120, 0));
    detail::Scan scan{{}, {}, g};
    scan.residuals(0, 0) = 0;
    const Options options = with_tolerance(0);
    const detail::Request request{options, true};
    detail::Bracket bracket;
    detail::Pair pair(g, h, request, bracket);
    detail::certify_residuals(pair, scan);
    const wide::Number truth = wide::farthest_generator(exact_units(g), exact_units(h));
    CHECK_AT_MOST(truth, bracket.upper());
    CHECK_AT_MOST(bracket.upper(), truth + 1e-13);
  });
}

// The sides of a wide wedge are near Q, and its middle is a hundred times as far.
TEST(checks, short_residuals_count_with_the_weights_of_a_unit_vector) {
  const SpoiledPair cones({{1, 0.01, 1e-5}, {-1, 0.01, 1e-5}}, {{1, 0.005, 0}, {-1, 0.005, 0}}, 0);
  const wide::Number truth = cones.angle_of({{0, 1}, {1, 1}});
  const Options options;
  const detail::Request request{options, true};
  detail::Bracket by_products;
  detail::certify_residuals(cones.pair, request, by_products);
  detail::Bracket by_coordinates;
  detail::Pair pair(cones.g, cones.h, request, by_coordinates);
  detail::Scan scan;
  detail::scan_generators(pair, scan);
  detail::certify_residuals(pair, scan);
  for (const double upper : {by_products.upper(), by_coordinates.upper()}) {
    CHECK_AT_MOST(truth, upper);
    CHECK_AT_MOST(upper, truth + 1e-8);
  }
}

TEST(checks, residuals_give_way_to_the_rays_that_were_dropped) {
  SpoiledPair cones({{1, 0.3}}, {{1, 0}}, 0);
  cones.p.slack = 1e-6;
  const Options options;
  detail::Bracket bracket;
  detail::certify_residuals(cones.pair, {options}, bracket);
  CHECK_AT_MOST(cones.angle_of({{0}, {1}}) + 1e-6, bracket.upper());
  CHECK_AT_MOST(bracket.upper(), cones.angle_of({{0}, {1}}) + 2e-6);
}

// The rays of P are obtuse to each other, so that only the semidefinite test applies.
TEST(checks, the_semidefinite_test_allows_for_the_error_of_the_residuals) {
  const detail::Matrix g = unit_matrix({{1, -0.5, 0.2, 0}, {-0.5, 1, 0, 0.1}});
  const detail::Matrix h = unit_matrix({{1, -0.5, 0, 0}, {-0.5, 1, 0, 0}});
  const wide::Points rays = exact_units(g);
  const wide::Number truth = wide::farthest_on_edge(rays[0], rays[1], exact_units(h));
  int proved = 0;
  for (const double excess : {-1e-7, 1e-4}) {
    const Options options = with_tolerance(1e-9);
    const detail::Request request{options, true};
    detail::Bracket bracket;
    detail::Pair pair(g, h, request, bracket);
    detail::Scan scan;
    detail::scan_generators(pair, scan);
    scan.error += 1e-6;
    for (int i = 0; i < 2; ++i) scan.residuals(i, 2 + i) -= 1e-6;
    bracket.raise(detail::row_of(g, 0), {truth.high + excess, {}});
    detail::certify_residuals(pair, scan);
    CHECK_AT_MOST(truth, bracket.upper());
    proved += bracket.upper() < truth.high + 2e-4 ? 1 : 0;
  }
  CHECK(proved == 1);
}

// The frame of P is a line, and leaves out the generator that is beside it.
TEST(checks, containment_allows_for_what_the_frame_leaves_out) {
  const detail::Matrix g = unit_matrix({{1, 0}, {-1, 0}, {1, 5e-13}});
  const detail::Matrix h = unit_matrix({{1, 0}, {-1, 0}});
  const Options options = with_tolerance(1e-11);
  const detail::Request request{options, true};
  detail::Bracket bracket;
  detail::Pair pair(g, h, request, bracket);
  detail::Scan scan;
  detail::scan_generators(pair, scan);
  detail::certify_residuals(pair, scan);
  CHECK(pair.closed());
  CHECK_AT_MOST(wide::farthest_generator(exact_units(g), exact_units(h)), bracket.upper());
}

TEST(checks, no_form_proves_less_than_the_angle_from_products_that_are_off_by_their_error) {
  int proofs = 0;
  int trial = 0;
  on_every_kernel(4, [&](Random& random) {
    // In the second pair all generators share in the farthest vector, so all errors add up.
    Rows leaning = rows_of(detail::axes_from(1, 13));
    const Rows axes = leaning;
    for (Row& row : leaning) row[0] = 0.2;
    const SpoiledPair cones = trial++ % 2 == 0
                                  ? SpoiledPair(random.rows(4, 6, 1), random.rows(4, 6, 1), 1e-7)
                                  : SpoiledPair(axes, leaning, 1e-7);
    const Options options;
    const detail::Request request{options, true};
    for (const detail::Form form : {detail::Form::face, detail::Form::residual}) {
      for (const double gap : {1e-10, 1e-8, 1e-3}) {
        detail::Bracket bracket;
        detail::ProofTask task{request, bracket, [&](const detail::GramPoint& point) {
                                 const double seeming = std::acos(std::sqrt(point.cos_squared));
                                 bracket.raise(detail::row_of(cones.g, 0), {seeming, {}});
                                 return true;
                               }};
        detail::PieceProver prover;
        prover.bind(cones.pair, task);
        prover.consider(prover.ascent().climb_from_farthest(4, true));
        if (!prover.prove(form, gap, detail::kHasty)) continue;
        ++proofs;
        CHECK_AT_MOST(cones.angle_of(prover.point().x), prover.bound());
      }
    }
  });
  CHECK(proofs >= 12 * static_cast<int>(vector_kernels().size()));
}

TEST(checks, the_copositive_check_refuses_sweeps_that_ignore_the_error_of_the_products) {
  on_every_kernel(4, [](Random& random) {
    const SpoiledPair cones(random.rows(3, 30, 3), random.rows(3, 30, 3), 1e-7);
    const wide::Number truth = wide::farthest_generator(exact_units(cones.g), exact_units(cones.h));
    const double too_large = std::pow(std::cos(truth.high), 2) + 1e-8;
    detail::GramPair trusted = cones.pair;
    trusted.error = 0;
    CHECK(verifies(trusted, too_large, trusted, too_large));
    CHECK(!verifies(trusted, too_large, cones.pair, too_large));
  });
}

// Q is an orthant, and the products are taken as exact. So cos² is the sum of the squares of C.
TEST(checks, the_copositive_check_refuses_a_claim_that_is_false_by_one_last_digit) {
  on_every_kernel(30, [](Random& random) {
    const int count = random.between(2, 12);
    Rows ray(1, Row(count + 1));
    for (double& entry : ray[0]) entry = 0.1 + random.uniform();
    SpoiledPair cones(ray, rows_of(detail::axes_from(1, count + 1)), 0);
    cones.p.gram[0][0] = 1;
    cones.pair.error = 0;
    const wide::Point cosines = wide::point({cones.by_p[0], cones.by_p[0] + count});
    const wide::Number truth = wide::dot(cosines, cosines);
    const double too_large = truth.low < 0 ? truth.high : std::nextafter(truth.high, 1);
    CHECK(verifies(cones.pair, truth.high - 1e-9, cones.pair, truth.high - 1e-13));
    CHECK(!verifies(cones.pair, truth.high - 1e-9, cones.pair, too_large));
  });
}

// The rays are far apart, so their mixtures have large weights.
TEST(checks, the_error_of_a_piece_bounds_that_of_its_inner_products) {
  on_every_kernel(10, [](Random& random) {
    const Rows rays = turned(random, {{1, 0.2}, {-1, random.uniform()}}, 3);
    const Rows other = random.rows(1, 3);
    SpoiledPair exact(rays, other, 0);
    exact.pair.error = 0;
    check_piece(random, exact.pair, exact.pair);
    check_piece(random, SpoiledPair(rays, other, 1e-8).pair, exact.pair);
  });
}

// Θ is that of the cones that these two stand for, and may be off by the slack of either.
TEST(checks, every_step_on_inner_products_gives_way_to_the_rays_that_were_dropped) {
  const Rows narrow = {{1, 0.3, 0}, {1, 0, 0.2}};
  const Rows opposed = {{-1, 0.3, 0}, {-1, 0, 0.2}};
  const Rows q = {{1, 0, 0}};
  const double slack = 2e-4;
  for (const Rows& p : {narrow, opposed}) {
    for (const Method method : {Method::automatic, Method::local}) {
      SpoiledPair cones(p, q, 0);
      cones.p.slack = slack;
      cones.q.slack = 1e-9;
      const wide::Points rays = exact_units(cones.g);
      const wide::Number truth = wide::farthest_on_edge(rays[0], rays[1], wide::units(q));
      const Options options = options_for(method);
      detail::Steps steps;
      detail::GramObtuse obtuse;
      detail::Bracket bracket;
      detail::solve_by_products(cones.pair, *reduced_cone(q, 2e-9), {options, true}, steps, obtuse,
                                bracket);
      CHECK(bracket.upper() - bracket.lower() < slack + options.tol);
      check_bracket(bracket.lower(), bracket.upper(), truth + slack);
      check_bracket(bracket.lower(), bracket.upper(), truth - 3e-9);
    }
  }
}

// By their inner products all four rays are the same.
TEST(checks, a_witness_that_inner_products_cannot_project_is_projected_in_coordinates) {
  const Rows q = {{1, 0, 0}, {1, 1e-8, 0}};
  const SpoiledPair cones({{1, 0.5e-8, 1e-9}, {1, 0.5e-8, 2e-9}}, q, 0);
  const Options options;
  detail::Steps steps;
  detail::GramObtuse obtuse;
  detail::Bracket bracket;
  detail::solve_by_products(cones.pair, *reduced_cone(q, 0), {options, true}, steps, obtuse,
                            bracket);
  CHECK(bracket.lower() > 0);
  check_bracket(bracket.lower(), bracket.upper(), cones.angle_of({{1}, {1}}));
}

}  // namespace conedist::testing
