// Non-negative least squares and the public projection, on degenerate cones.
#include <cmath>

#include "harness.hpp"
#include "projection/nnls.hpp"
#include "reference.hpp"

namespace conedist::testing {
namespace {

Exact exact(const detail::Vector& x) { return {x.data(), x.data() + x.size()}; }

/// The conditions that make y optimal: y >= 0, r = u - H'y, Hr <= 0, and y'Hr = 0.
void check_optimal(const detail::Nnls& solver, const detail::Vector& u) {
  CHECK(solver.converged());
  const detail::Vector weights = solver.all_weights();
  const Exact residual = exact(solver.residual());
  Exact rest = exact(u);
  double total = 1;
  for (detail::Int j = 0; j < weights.size(); ++j) {
    const Exact h = exact(solver.generator(j));
    CHECK(weights[j] >= 0);
    CHECK(inner(h, residual) <= 1e-12);
    if (weights[j] > 0) CHECK_NEAR(inner(h, residual), 0, 1e-13);
    for (std::size_t k = 0; k < h.size(); ++k) rest[k] -= weights[j] * h[k];
    total += weights[j];
  }
  for (std::size_t k = 0; k < rest.size(); ++k) CHECK_NEAR(rest[k], residual[k], 1e-13 * total);
}

detail::Matrix unit_rows(const Rows& rows) {
  detail::Matrix matrix(rows.size(), rows[0].size());
  double* next = matrix.data();
  for (const Row& row : rows) {
    for (const long double entry : unit(row)) *next++ = static_cast<double>(entry);
  }
  return matrix;
}

}  // namespace

TEST(projection, nnls_is_optimal_from_cold_and_warm_starts) {
  for (int seed = 0; seed < 15 * kFamilies; ++seed) {
    const auto family = static_cast<Family>(seed % kFamilies);
    if (family == Family::scaled) continue;  // the solver takes no zero rows
    note("seed " + std::to_string(seed));
    Random random(seed);
    const int dim = random.between(1, 12);
    Rows rows = draw_rows(random, family, random.pick({1, 3, dim, 5 * dim}), dim);
    for (Row& row : rows) row = row == Row(dim, 0.0) ? rows[0] : row;
    const detail::Matrix generators = unit_rows(rows);
    detail::Nnls solver(generators);
    for (int target = 0; target < 6; ++target) {
      if (target == 3) solver.reset();
      if (target == 4) solver.reset({generators.rows() - 1});
      const detail::Vector u = unit_rows({target == 5 ? rows[0] : random.row(dim)}).transpose();
      solver.solve(u);
      check_optimal(solver, u);
    }
  }
}

TEST(projection, project_and_support_match_the_reference) {
  for (int seed = 0; seed < 12 * kFamilies; ++seed) {
    note("seed " + std::to_string(seed));
    Random random(seed);
    const int dim = random.between(1, 9);
    const Sample sample = draw_sample(random, static_cast<Kind>(seed % 3),
                                      static_cast<Family>(seed % kFamilies), 1 + seed % 13, dim);
    const Row u = random.row(dim);
    const Exact direction = unit(u);
    const long double length = inner(direction, {u.begin(), u.end()});
    const Estimate truth = angle_to(sample, direction);
    const long double tolerance = length * (1e-12 + truth.slack);
    Row found(dim);
    CHECK_NEAR(sample.cone().support(u.data(), found.data()), length * std::cos(truth.angle),
               tolerance);
    sample.cone().project(u.data(), found.data());
    for (int k = 0; k < dim; ++k) found[k] -= u[k];
    CHECK_NEAR(inner(unit(found), {found.begin(), found.end()}),
               length * std::sin(std::min(truth.angle, kHalfTurn / 2)), tolerance);
  }
}

TEST(projection, the_orthant_clips_at_any_scale) {
  const Cone orthant = polyhedral({{1e-200, 0, 0}, {0, 1e200, 0}, {0, 0, 0}, {0, 0, 1}});
  for (const double scale : {1e-300, 1.0, 1e300}) {
    const Row u = {3 * scale, -2 * scale, 4 * scale};
    Row found(3);
    orthant.project(u.data(), found.data());
    for (int k = 0; k < 3; ++k) CHECK_NEAR(found[k] / scale, std::max(0.0, u[k] / scale), 1e-14);
  }
}

}  // namespace conedist::testing
