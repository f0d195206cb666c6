#include "solve/general_path.hpp"

#include <algorithm>
#include <optional>

#include "base/interrupt.hpp"
#include "cones/extreme_rays.hpp"
#include "cones/frame.hpp"
#include "kelley/kelley.hpp"
#include "proof/residual.hpp"
#include "proof/shallow.hpp"
#include "search/search.hpp"

namespace conedist::detail {
namespace {

/// The ascent of a piece stops this near to π/2, as a cos².
constexpr double kLeastCosSquared = 1e-13;

/// `widening` is how much wider the bracket will be made at the end.
void prove(Pair& pair, double widening, BranchAndBound& tree) {
  // Dropping a generator of Q can only raise the bound, so there the doubtful ones go.
  const Frame own = frame_of(pair.g);
  const Frame other = frame_of(pair.h, 1e-9);
  pair.bracket.status = Status::size_limit;
  const auto p_rays = extreme_rays(own.rays, kLargestOrder - own.lines.rows());
  const auto q_rays =
      p_rays ? extreme_rays(other.rays, kLargestOrder - other.lines.rows()) : std::nullopt;
  if (!p_rays || !q_rays) return;
  const double slack = 8 * kRankTolerance * (1 + 1 / own.depth) + 16 * kEpsilon / other.depth;
  pair.bracket.status = Status::numerical;
  if (!(slack < 0.1)) return;
  const Matrix deep_rays = with_deep_rays(*q_rays);
  const GramFrame q = gram_frame_of(other.lines, deep_rays);
  const std::vector<Frame> parts = deep_parts({own.lines, *p_rays, own.depth});
  Options options = pair.request.options;
  if (widening < options.tol / 2) options.tol -= widening;
  const Request request{options, true, pair.request.floor};
  CrossGram products;
  double upper = 0;
  for (const Frame& part : parts) {
    const GramFrame p = gram_frame_of(part.lines, part.rays);
    const auto offer = [&](const GramPoint& point) {
      ascend(pair, pair.into_p(p.combination(point.x.support, point.x.values)));
      return true;
    };
    double part_upper = pair.bracket.upper;
    ProofTask task{request, pair.bracket,     offer,
                   slack,   kLeastCosSquared, parts.size() > 1 ? &part_upper : nullptr};
    PieceProver& prover = tree.start(products.multiply(p, q), task);
    GramAscent& ascent = prover.ascent();
    prover.consider(ascent.climb(pair.bracket.u));
    if (parts.size() > 1) prover.consider(ascent.climb(ascent.farthest(1)[0]));
    if (tree.run() == Status::budget) pair.bracket.status = Status::budget;
    upper = std::max(upper, part_upper);
  }
  pair.bracket.cap(upper);
}

// Each step gets a part of what is left of the budget, so that a slow one does not starve the rest.
void run_steps(const Polyhedral& p, const Polyhedral& q, Pair& pair, Steps steps,
               BranchAndBound& tree) {
  const Method method = pair.request.options.method;
  Bracket& bracket = pair.bracket;
  bool complete = true;
  const auto on_half = [&](const auto& step) {
    complete &= within_budget(Budget::left() / 2, step);
  };
  Scan scan;
  on_half([&] { scan_generators(pair, scan); });
  if (bracket.u.size() == 0) throw BudgetSpent{};
  if (method == Method::kelley) run_kelley(pair, scan);
  if (complete) on_half([&] { certify_residuals(pair, scan); });
  if (method == Method::kelley || steps == Steps::residual_certificate || pair.closed()) return;

  if (bracket.upper > kRightAngle) on_half([&] { solve_obtuse(pair); });
  if (bracket.lower < kRightAngle && bracket.upper >= kRightAngle) {
    on_half([&] { find_right_angle(pair); });
  }
  if (!complete) bracket.status = Status::budget;
  if (bracket.lower >= kRightAngle || pair.closed()) return;

  on_half([&] {
    for (const Index i : largest_first(scan.angles, kStarts)) {
      pair.onto_p.reset();
      pair.onto_q.reset();
      ascend(pair, row_of(pair.g, i));
    }
  });
  if (method == Method::local) {
    bracket.status = complete ? Status::converged : Status::budget;
  } else if (!pair.closed()) {
    const double allowance = conditioning_allowance(p, bracket.backward_error) +
                             conditioning_allowance(q, bracket.backward_error);
    prove(pair, 1.5 * allowance + 3 * bracket.rounding, tree);
  }
}

/// Puts the witness back into the original space, and projects it there if that is quick enough.
void lift_witness(const Coordinates& coordinates, const Polyhedral& q, Pair& pair) {
  Bracket& found = pair.bracket;
  const Vector reduced = found.u;
  found.u = coordinates.lift(reduced);
  found.v = coordinates.lift(found.v);
  found.lower = std::max(0.0, found.lower - coordinates.distortion);
  finish_briefly([&] {
    pair.onto_q.solve(reduced);
    Nearest nearest = q.nearest(found.u, pair.onto_q.support());
    nearest.rounding = std::max(nearest.rounding, found.rounding);
    found.raise(std::exchange(found.u, {}), nearest);
  });
}

}  // namespace

void solve_in_coordinates(const Polyhedral& p, const Polyhedral& q, Steps steps,
                          const Request& request, BranchAndBound& tree, Bracket& bracket) {
  const Coordinates coordinates(p, q, request.options.tol);
  Options tighter = request.options;
  tighter.tol = std::max(0.0, tighter.tol - 2 * coordinates.distortion);
  const Request inner{tighter, true, request.floor, request.master};
  Bracket found;
  if (steps == Steps::residual_certificate) found.status = bracket.status;
  Pair pair(coordinates.g, coordinates.h, inner, found);
  within_limits(found, [&] { run_steps(p, q, pair, steps, tree); });
  if (found.u.size() > 0 && found.u.size() != p.dim()) lift_witness(coordinates, q, pair);
  found.upper = std::min(kPi, found.upper + coordinates.distortion);
  bracket.merge(std::move(found));
}

}  // namespace conedist::detail
