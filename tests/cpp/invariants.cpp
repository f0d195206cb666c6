#include "invariants.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "cones/shape.hpp"
#include "frames/conditioning.hpp"
#include "reference.hpp"

namespace conedist::testing {
namespace {

/// Radians allowed for rounding, beside the slack of an ill-conditioned cone.
constexpr double kRounding = 1e-10;
constexpr int kRandomPoints = 12;
constexpr std::array kMethodNames = {"automatic", "global", "local", "kelley"};

class Audit {
 public:
  Audit(const Sample& p, const Sample& q, double widening) : p_(p), q_(q), widening_(widening) {
    report_.precision(15);
  }

  void result(const char* name, const AngleResult& found, double tol) {
    bracket(name, {found.angle, found.upper});
    if ((found.status == Status::certified) != (found.upper - found.angle <= tol)) {
      report_ << name << ": the status does not match the gap\n";
    }
    if (!is_unit(found.u) || !is_unit(found.v)) {
      report_ << name << ": a witness is not a unit vector\n";
      return;
    }
    const Exact u = unit(found.u);
    const Exact v = unit(found.v);
    const Estimate u_in_p = angle_to(p_, u);
    const Estimate v_in_q = angle_to(q_, v);
    const Estimate truth = angle_to(q_, u);
    const double slack = std::max(truth.slack, v_in_q.slack);
    at_most(name, "the angle from u to P", u_in_p.angle, u_in_p.slack);
    at_most(name, "the angle from v to Q", v_in_q.angle, slack);
    at_most(name, "|the angle from u to v - that to Q|",
            std::abs(static_cast<double>(angle_of_units(u, v)) - truth.angle), slack);
    at_most(name, "angle - the angle from u to Q", found.angle - truth.angle, slack);
    // What rounding may have moved u or Q by, the library takes off the angle.
    at_most(name, "the angle from u to Q - angle", truth.angle - found.angle,
            slack + u_in_p.slack + widening_);
    reached_ = std::max(reached_, truth.angle - slack - u_in_p.angle - u_in_p.slack);
    slack_ = std::max(slack_, slack + u_in_p.slack);
  }

  void bracket(const char* name, const Bounds& bounds) {
    if (!(bounds.lower >= 0 && bounds.lower <= bounds.upper && bounds.upper <= kHalfTurn)) {
      report_ << name << ": [" << bounds.lower << ", " << bounds.upper << "] is no bracket\n";
    }
    brackets_.emplace_back(name, bounds);
  }

  std::string finish() {
    Random random(1);
    for (int i = 0; i < kRandomPoints; ++i) {
      const Point point = point_of(p_, random);
      const Estimate truth = angle_to(q_, point.u);
      reached_ = std::max(reached_, truth.angle - truth.slack - point.slack);
    }
    for (const auto& [name, bounds] : brackets_) {
      at_most(name, "the angle of a point of P, against upper,", reached_, bounds.upper);
    }
    // A batch has no witness to recheck.
    at_most("batch", "lower, against the first upper,", brackets_.back().second.lower,
            brackets_.front().second.upper + slack_);
    return report_.str();
  }

 private:
  [[nodiscard]] bool is_unit(const Row& x) const {
    const Exact exact(x.begin(), x.end());
    return x.size() == p_.rows[0].size() && std::abs(inner(exact, exact) - 1) < 1e-12;
  }

  void at_most(const char* name, const char* what, double value, double limit) {
    if (value <= limit + kRounding) return;
    report_ << name << ": " << what << " is " << value << " > " << limit << '\n';
  }

  const Sample& p_;
  const Sample& q_;
  double widening_;
  std::vector<std::pair<const char*, Bounds>> brackets_;
  double reached_ = 0;
  double slack_ = 0;
  std::ostringstream report_;
};

}  // namespace

std::string broken_promises(const Sample& p, const Sample& q, Options options) {
  const Cone from = p.cone();
  const Cone to = q.cone();
  // Only an ill-conditioned Q lowers the angle.
  const double condition = to.shape().condition();
  const bool lowers = condition > detail::kWellConditioned;
  Audit audit(p, q, lowers ? 1.1 * detail::kRankTolerance * condition : 0);
  for (const Method method : methods()) {
    options.method = method;
    audit.result(kMethodNames.at(static_cast<int>(method)), solve(from, to, options), options.tol);
  }
  options.method = Method::local;
  const std::vector<Cone> both = {to, from};
  audit.bracket("batch", pairwise_angles(both, both, options)[2]);
  return audit.finish();
}

}  // namespace conedist::testing
