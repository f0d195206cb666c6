// The sweeps on matrices whose answer is known, the pieces of a branching, and the budget.
#include <algorithm>
#include <cmath>
#include <memory>

#include "base/blocked.hpp"
#include "cones/polyhedral.hpp"
#include "harness.hpp"
#include "proof/piece.hpp"
#include "proof/sweeps.hpp"
#include "samples.hpp"
#include "solve/dispatch.hpp"

namespace conedist::testing {
namespace {

using detail::Grid;

/// The first `fixed` variables are the block I.
bool sweeps_prove(const Rows& entries, int fixed) {
  const auto n = static_cast<int>(entries.size());
  const detail::Blocks blocks{0, fixed, n - fixed};
  const auto at = [&](int i) { return i < fixed ? i : blocks.begin() + i - fixed; };
  Grid<double> m;
  m.zeros(blocks.order(), blocks.order());
  detail::Indices place(blocks.order(), -1);
  for (int i = 0; i < n; ++i) {
    place[at(i)] = i;
    for (int j = 0; j < n; ++j) m[at(i)][at(j)] = -entries[i][j];
  }
  Grid<double> s;
  if (!detail::exchange(m, blocks.order(), {place.begin(), place.begin() + fixed}, -1, s))
    return false;
  detail::RowSweeps sweeps;
  if (sweeps.start(m, blocks) != detail::RowSweeps::Start::ready) return false;
  for (int count = 0; !sweeps.definite(); ++count) {
    if (count > 1) sweeps.extrapolate();
    if (count == 300 || !sweeps.sweep(true)) return false;
  }
  s.zeros(n, n);
  sweeps.list_multipliers(place, s);
  for (int i = 0; i < n; ++i) {
    for (int j = i; j < n; ++j) s[i][j] = entries[i][j] - s[i][j];
  }
  return detail::factorise(s, n, n) == n;
}

/// A semidefinite matrix that is singular along (1, ..., 1, 0, ..., 0) in the first `fixed` and
/// along the last five variables, plus entries >= 0 between those groups, plus `shift` on the
/// diagonal of the last five and a little on the rest. It is copositive exactly if the shift is not
/// negative.
Rows planted(Random& random, int n, int fixed, double shift) {
  Rows factor = random.rows(n, n);
  for (Row& row : factor) {
    for (const auto& [first, last] : {std::pair(0, fixed), std::pair(n - 5, n)}) {
      double mean = 0;
      for (int i = first; i < last; ++i) mean += row[i] / (last - first);
      for (int i = first; i < last; ++i) row[i] -= mean;
    }
  }
  Rows m(n, Row(n));
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      for (const Row& row : factor) m[i][j] += row[i] * row[j] / n;
      if (j < i && i >= fixed && j < n - 5) m[i][j] += random.uniform();
      m[j][i] = m[i][j];
    }
    m[i][i] += i < n - 5 ? 1e-4 : shift;
  }
  return m;
}

}  // namespace

TEST(proof, sweeps_prove_a_planted_matrix_only_if_it_is_copositive) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    for (int seed = 0; seed < 6; ++seed) {
      note(name + ", seed " + std::to_string(seed));
      for (const double shift : {0.05, -1e-9, -0.05}) {
        Random random(seed);
        CHECK(sweeps_prove(planted(random, 12 + 3 * seed, 2 + seed, shift), 2 + seed) ==
              (shift > 0));
      }
    }
  }
}

// Horn's matrix plus sI is a sum of a semidefinite and a non-negative one from s = √5 - 2 on.
TEST(proof, sweeps_reach_the_threshold_of_horns_matrix_and_no_further) {
  for (const double shift : {0.0, 0.23, 0.25}) {
    Rows horn(5, Row(5, 1));
    for (int i = 0; i < 5; ++i) {
      horn[i][(i + 1) % 5] = horn[(i + 1) % 5][i] = -1;
      horn[i][i] += shift;
    }
    CHECK(sweeps_prove(horn, 1) == (shift > std::sqrt(5.0) - 2));
  }
}

TEST(proof, a_vector_lies_in_one_half_of_a_bisection_with_the_same_inner_products) {
  Random random(3);
  const Cone p = polyhedral(random.rows(4, 6, 1));
  const Cone q = polyhedral(random.rows(3, 6, 1));
  const auto frame = [](const Cone& cone) {
    return cone.shape().as<detail::Polyhedral>()->gram_cone();
  };
  detail::CrossGram products;
  const detail::GramPair root = products.multiply(*frame(p), *frame(q));
  const detail::Cut cut{{}, 2, 0, 0.375};
  for (int trial = 0; trial < 20; ++trial) {
    detail::Weights x;
    for (int i = 0; i < 4; ++i) x.add(i, random.uniform());
    int holders = 0;
    for (const detail::Cut& side : {cut, cut.other_side()}) {
      detail::PiecePair storage;
      const detail::GramPair piece = storage.build(root, {nullptr, side, 1, {}});
      const detail::Weights own = storage.from_parent(x);
      holders += *std::min_element(own.values.begin(), own.values.end()) >= 0 ? 1 : 0;
      CHECK_NEAR(own.dot((*piece.by_q)[1]), x.dot((*root.by_q)[1]), 1e-14);
      CHECK_NEAR(own.dot(piece.p->gram[3]), x.dot(root.p->gram[3]), 1e-14);
      CHECK_NEAR(storage.to_root(own).values[2], x.values[2], 1e-14);
    }
    CHECK(holders == 1);
  }
}

TEST(proof, a_step_spends_its_share_of_the_budget_and_no_more) {
  const detail::Budget budget(100);
  int steps = 0;
  const auto endless = [&] {
    for (;; ++steps) detail::checkpoint(10);
  };
  CHECK(!detail::within_budget(30, endless));
  CHECK(steps == 3 && detail::Budget::left() == 60);
  CHECK(detail::within_budget(1000, [] { detail::checkpoint(50); }));
  CHECK(!detail::within_budget(1000, endless));
  CHECK(steps == 4);
}

TEST(proof, a_budget_that_ends_at_any_moment_leaves_a_valid_bracket) {
  Random random(5);
  for (const double mean : {0.0, 0.5}) {
    const Cone p = polyhedral(random.rows(14, 9, mean));
    const Cone q = polyhedral(random.rows(12, 9, 0.5));
    const AngleResult known = solve(p, q);
    CHECK(known.status == Status::certified);
    const Options options;
    for (detail::Cost limit = 1; limit < 10'000'000; limit += limit / 2 + 1) {
      const auto solver = detail::PolyhedralSolver::borrow();
      solver->bind(*p.shape().as<detail::Polyhedral>(), *q.shape().as<detail::Polyhedral>());
      const detail::Budget budget(limit);
      detail::Bracket bracket;
      detail::within_limits(bracket, [&] { solver->solve(false, {options}, bracket); });
      CHECK(bracket.lower() <= known.upper && bracket.upper() >= known.angle - 1e-12);
      CHECK(bracket.closed({options}) || bracket.reason() == Status::budget);
    }
  }
}

TEST(proof, the_condition_number_is_about_the_inverse_distance_from_a_line) {
  for (const double d : {1e-4, 1e-8, 1e-11}) {
    const Rows wedge = {{1, 0, 0}, {-1, d, 0}};
    CHECK_NEAR(polyhedral(wedge).shape().condition() * d, 2, 0.1);
    const Rows beside_a_line = {{1, 0, 0}, {-1, d, 0}, {0, 0, 1}, {0, 0, -1}};
    const Rows thin_plane = {{1, 0, 0}, {-1, d, 0}, {-1, -d, 0}};
    for (const Rows& rows : {beside_a_line, thin_plane}) {
      const double scaled = polyhedral(rows).shape().condition() * d;
      CHECK(scaled >= 2 && scaled < 20);
    }
  }
  CHECK(polyhedral({{1, 0}, {-1, 0}, {0, 1}}).shape().condition() < 10);
}

}  // namespace conedist::testing
