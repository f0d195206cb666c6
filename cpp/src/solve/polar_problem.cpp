#include "solve/polar_problem.hpp"

#include <algorithm>
#include <utility>

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "local/described.hpp"
#include "proof/parts.hpp"
#include "solve/steps.hpp"

namespace conedist::detail {
namespace {

class PolarProblem final : public Problem {
 public:
  PolarProblem(const Polyhedral& p, const Inequalities& q, Bracket& bracket)
      : p_(p), q_(q), normals_(*q.normals()), bracket_(bracket) {}

  // -<u, Fy> is at most the worst entry of -F'G times both sums of weights.
  void scan_generators() override {
    const FarthestPair worst = farthest_generators(p_, normals_);
    start_ = p_.generator(worst.p);
    raise(start_);
    bracket_.cap_sine(std::max(0.0, -worst.least_cosine) * p_.condition() * normals_.condition());
    if (p_.count() == 1) bracket_.cap(bracket_.lower() + projection_error(q_));
  }

  /// The angle is π/2 exactly if P and R meet.
  void solve_convex_case() override {
    if (std::exchange(meeting_sought_, true)) return;
    const Vector u = common_vector(Described::of(p_), Described::of(normals_).negated());
    if (u.norm() > 0) raise(p_.nearest(u).v);
  }

  Division divide() override {
    own_ = p_.reduced().gram_cone();
    other_ = own_ != nullptr ? normals_.reduced().gram_cone() : nullptr;
    if (other_ != nullptr) {  // Fewer normals leave a wider Q, so both cones' drops count.
      const double dropped = p_.reduced().slack() + normals_.reduced().slack();
      return {1, own_->slack + other_->slack + dropped, 0, kLeastPolarCosSquared};
    }
    // A cone holds a line, or nearly, or is large. Both frames have to hold their cones.
    const Frame& own = p_.lines_and_rays();
    const Frame& other = normals_.lines_and_rays();
    const double slack = dropping_slack(own) + dropping_slack(other);
    const Int parts = parts_.divide(own, other, slack, bracket_);
    if (parts == 0) {
      const Vector u =
          approach(Described::of(p_), Described::of(normals_).negated(), start_, bracket_.work);
      if (u.size() > 0) raise(p_.nearest(u).v);
    }
    return {parts, slack, 0, kLeastPolarCosSquared};
  }

  GramPair part(Int number) override {
    return other_ != nullptr ? products_.multiply_polar(*own_, *other_) : parts_.pair(number, true);
  }

  bool offer(const GramCone& part, const GramPoint& point) override {
    raise(part.combination(point.x.support, point.x.values).normalized());
    if (point.cos_squared < kLeastPolarCosSquared) solve_convex_case();
    return point.cos_squared >= kLeastPolarCosSquared && bracket_.lower() < kRightAngle;
  }

 private:
  void raise(const Vector& u) {
    ++bracket_.work.projections;
    bracket_.raise(u, q_.nearest_without_rays(u));
  }

  const Polyhedral& p_;
  const Inequalities& q_;
  const Polyhedral& normals_;
  Bracket& bracket_;
  Vector start_;
  const GramCone* own_ = nullptr;
  const GramCone* other_ = nullptr;
  CrossGram products_;
  Parts parts_;
  bool meeting_sought_ = false;
};

}  // namespace

void solve_against_normals(const Polyhedral& p, const Inequalities& q, const Request& request,
                           Bracket& bracket) {
  PolarProblem problem(p, q, bracket);
  Steps().run(problem, request, bracket);
}

}  // namespace conedist::detail
