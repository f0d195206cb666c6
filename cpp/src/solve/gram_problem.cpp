#include "solve/gram_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/tuning.hpp"
#include "proof/residual.hpp"

namespace conedist::detail {
namespace {

class GramProblem final : public Problem {
 public:
  GramProblem(const GramPair& pair, const Polyhedral& q, const Request& request, GramObtuse& obtuse,
              Bracket& bracket)
      : pair_(pair), q_(q), request_(request), obtuse_(obtuse), bracket_(bracket) {}

  void cap_by_residuals() override {
    if (residuals_done_) return;
    certify_residuals(pair_, request_, bracket_);
    residuals_done_ = true;
  }

  void solve_convex_case() override {
    if (convex_case_done_) return;
    ++bracket_.work.projections;
    bracket_.cap(obtuse_.solve(pair_) + pair_.p->slack);
    convex_case_done_ = true;
    const Weights& x = obtuse_.farthest();
    if (x.size() == 0) return;
    const Vector u = pair_.p->combination(x.support, x.values).normalized();
    const Vector v = pair_.q->combination({obtuse_.nearest()}, {1});
    const double angle = angle_between(u, v);
    raise(u, angle < kLargestGramAngle ? Nearest{angle - pair_.q->slack, v} : q_.nearest(u));
  }

  Division divide() override { return {1, pair_.p->slack, 0, kLeastGramCosSquared}; }
  GramPair part(Int /*number*/) override { return pair_; }

  // The angle comes from the vectors themselves, where errors in y enter only to second order. A
  // slope that Gram arithmetic cannot see may still hide a gain, in proportion to the weights that
  // it takes.
  bool offer(const GramCone& p, const GramPoint& point) override {
    const GramCone& q = *pair_.q;
    if (point.cos_squared < kLeastGramCosSquared) {
      solve_convex_case();
      return false;
    }
    const Vector u = p.combination(point.x.support, point.x.values).normalized();
    const Vector projection = q.combination(point.y.support, point.y.values);
    const double sine = (u - projection).norm();
    const double unseen = 8 * kEpsilon * (1 + point.x.one_norm() + point.y.one_norm()) / q.depth;
    if (point.converged && unseen <= kWitnessError * sine) {
      const Vector v = projection.normalized();
      raise(u, {angle_between(u, v) - q.slack, v});
    } else {
      ++bracket_.work.projections;
      Indices guess;
      for (const Int j : point.y.support) guess.push_back(q.positions[j]);
      raise(u, q_.nearest(u, guess));
    }
    return point.cos_squared < 1 - kLeastGramSinSquared;
  }

 private:
  /// Q may stand for a cone of more rows, which is nearer to u by at most its slack.
  void raise(const Vector& u, Nearest found) {
    found.angle -= q_.slack();
    bracket_.raise(u, found);
  }

  GramPair pair_;
  const Polyhedral& q_;
  const Request& request_;
  GramObtuse& obtuse_;
  Bracket& bracket_;
  bool residuals_done_ = false;
  bool convex_case_done_ = false;
};

}  // namespace

bool solve_by_products(const GramPair& pair, const Polyhedral& q, const Request& request,
                       Steps& steps, GramObtuse& obtuse, Bracket& bracket) {
  GramProblem problem(pair, q, request, obtuse, bracket);
  if (steps.run(problem, request, bracket) && bracket.lower() < kRightAngle) return true;
  return bracket.closed(request) && bracket.upper() - bracket.lower() <= kWidestObtuseGap;
}

}  // namespace conedist::detail
