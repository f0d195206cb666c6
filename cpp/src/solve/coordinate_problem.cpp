#include "solve/coordinate_problem.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/tuning.hpp"
#include "kelley/kelley.hpp"
#include "local/coordinate_steps.hpp"
#include "proof/parts.hpp"
#include "proof/residual.hpp"

namespace conedist::detail {
namespace {

class CoordinateProblem final : public Problem {
 public:
  CoordinateProblem(const Polyhedral& p, const Polyhedral& q, Pair& pair)
      : p_(p), q_(q), pair_(pair), bracket_(pair.bracket) {}

  void scan_generators() override {
    const bool complete = on_half([&] { detail::scan_generators(pair_, scan_); });
    if (!bracket_.has_witness()) throw BudgetSpent{};
    if (bracket_.lower() > pair_.request.ceiling) return;
    if (pair_.request.options.method == Method::kelley) run_kelley(pair_, scan_);
    if (complete) on_half([&] { certify_residuals(pair_, scan_); });
  }

  void solve_convex_case() override {
    if (!bracket_.has_witness() || std::exchange(convex_case_done_, true)) return;
    if (bracket_.upper() > kRightAngle) on_half([&] { solve_obtuse(pair_); });
    if (bracket_.lower() < kRightAngle && bracket_.upper() >= kRightAngle) {
      on_half([&] { find_right_angle(pair_); });
    }
  }

  [[nodiscard]] bool in_coordinates() const override { return true; }

  void climb_in_coordinates() override {
    on_half([&] {
      for (const Int i : largest_first(scan_.angles, kAscentStarts)) {
        pair_.onto_p.reset();
        pair_.onto_q.reset();
        ascend(pair_, row_of(pair_.g, i));
      }
    });
  }

  Division divide() override {
    const Frame own = frame_of(pair_.g);
    const Frame other = frame_of(pair_.h, kDoubtfulRay);
    const double slack = dropping_slack(own) + rounding_slack(other);
    const Int parts = parts_.divide(own, other, slack, bracket_);
    return {parts, slack, kReserveFactor * bracket_.widening(p_, q_), kLeastFrameCosSquared};
  }

  GramPair part(Int number) override { return parts_.pair(number, false); }

  bool offer(const GramCone& part, const GramPoint& point) override {
    ascend(pair_, pair_.into_p(part.combination(point.x.support, point.x.values)));
    return true;
  }

 private:
  /// A step gets half of what is left of the budget, so that a slow one does not starve the rest.
  bool on_half(const std::function<void()>& step) {
    const bool complete = within_budget(Budget::left() / 2, step);
    if (!complete) bracket_.stop(Status::budget);
    return complete;
  }

  const Polyhedral& p_;
  const Polyhedral& q_;
  Pair& pair_;
  Bracket& bracket_;
  Scan scan_;
  Parts parts_;
  bool convex_case_done_ = false;
};

/// Raises the bracket by the pair's witness in the original space, where it is projected once more
/// if that is quick enough.
void raise_in_space(const Coordinates& coordinates, const Polyhedral& q, Pair& pair,
                    Bracket& bracket) {
  const Bracket& found = pair.bracket;
  const Vector u = coordinates.in_space(found.u());
  Nearest nearest{found.lower() - coordinates.distortion, coordinates.in_space(found.v())};
  finish_briefly([&] {
    pair.onto_q.solve(found.u());
    nearest = q.nearest(u, pair.onto_q.support());
    nearest.rounding = std::max(nearest.rounding, found.rounding());
  });
  nearest.angle -= q.slack();
  bracket.raise(u, nearest);
}

}  // namespace

void solve_in_coordinates(const Polyhedral& p, const Polyhedral& q, const Request& request,
                          Steps& steps, Bracket& bracket) {
  const Coordinates coordinates(p, q, request.options.tol);
  Options tighter = request.options;
  tighter.tol = std::max(0.0, tighter.tol - 2 * coordinates.distortion);
  Request inner = request.with(tighter);
  inner.glance = false;
  Bracket found;
  Pair pair(coordinates.g, coordinates.h, inner, found);
  CoordinateProblem problem(p, q, pair);
  if (request.options.method == Method::kelley) {
    within_limits(found, [&] { problem.scan_generators(); });
  } else {
    steps.run(problem, inner, found);
  }
  if (found.has_witness() && found.u().size() != p.dim()) {
    raise_in_space(coordinates, q, pair, bracket);
  } else {
    bracket.raise(found, q.slack());
  }
  bracket.cap(found, coordinates.distortion);
}

}  // namespace conedist::detail
