#include "dual_invariants.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <stdexcept>

#include "cones/polyhedral.hpp"
#include "reference.hpp"

namespace conedist::testing {
namespace {

constexpr double kDualRounding = 1e-10;
constexpr int kProbes = 6;

/// The cone of a sample's rows, or its dual.
struct Reading {
  const Sample& sample;
  bool dual;
  Cone cone;
  /// How far the conventions on rank and rounding may move the cone.
  double slack = 1e-12 * cone.shape().condition();

  /// To the dual, it is right only up to π/2.
  [[nodiscard]] Estimate angle_from(const Row& x) const {
    if (!dual) return angle_to(sample, unit(x));
    Row opposite = x;
    for (double& entry : opposite) entry = -entry;
    const Estimate to_rows = angle_to(sample, unit(opposite));
    return {std::max(0.0, kHalfTurn / 2 - to_rows.angle), to_rows.slack};
  }

  [[nodiscard]] bool holds(const Row& x) const {
    const Estimate outside = angle_from(x);
    return outside.angle <= outside.slack + slack + kDualRounding;
  }

  /// Projections of random vectors, and the rays that a conversion lists.
  [[nodiscard]] Rows points(Random& random) const {
    const std::size_t n = cone.ambient_dim();
    const Row flat = cone.to_generators().rows();
    Rows found;
    for (int k = 0; k < kProbes; ++k) {
      const double* ray = &flat[n * random.between(0, static_cast<int>(flat.size() / n) - 1)];
      found.emplace_back(ray, ray + n);
      Row projection(n);
      cone.project(random.row(static_cast<int>(n)).data(), projection.data());
      const auto sizable = [](double entry) { return std::abs(entry) > 1e-3; };
      if (std::any_of(projection.begin(), projection.end(), sizable)) found.push_back(projection);
    }
    return found;
  }
};

std::optional<Reading> read(const Sample& sample, bool dual) {
  try {
    return Reading{sample, dual, dual ? sample.cone().dual() : sample.cone()};
  } catch (const std::invalid_argument&) {
    return {};  // the dual of the whole space
  }
}

/// Whether a row is off the cone's lines by about the tolerance of rank. The cone may then count as
/// holding a line or more, and points of the one reading say nothing of the other.
bool rank_is_in_doubt(const Sample& sample) {
  const Cone cone = sample.cone();
  const auto* rows = cone.shape().as<detail::Polyhedral>();
  if (rows == nullptr) return false;
  const detail::Vector off =
      detail::without_span(rows->generators(), rows->lines_and_rays().lines).rowwise().norm();
  return (off.array() > 1e-14 && off.array() < 1e-11).any();
}

double apart(const Row& u, const Row& v) {
  return static_cast<double>(angle_of_units(unit(u), unit(v)));
}

void audit(const Reading& p, const Reading& q, const Options& options, std::ostream& report) {
  const double slack = p.slack + q.slack + kDualRounding;
  const auto require = [&](bool holds, const char* what) {
    if (!holds) report << (p.dual ? 'H' : 'V') << (q.dual ? 'H' : 'V') << ": " << what << '\n';
  };
  const AngleResult theta = solve(p.cone, q.cone, options);
  const AngleResult widest = max_angle(p.cone, q.cone, options);
  for (const AngleResult* found : {&theta, &widest}) {
    require(0 <= found->angle && found->angle <= found->upper && found->upper <= kHalfTurn,
            "no bracket");
    require(p.holds(found->u) && q.holds(found->v), "a witness is outside its cone");
    require(found->angle <= apart(found->u, found->v) + slack, "the witnesses fall short");
  }
  const Estimate from_u = q.angle_from(theta.u);
  require(std::min(theta.angle, kHalfTurn / 2) <= from_u.angle + from_u.slack + slack,
          "the angle from u to Q falls short");
  require(theta.angle <= widest.upper + slack, "theta exceeds the largest angle");
  if (slack > 0.01 || rank_is_in_doubt(p.sample) || rank_is_in_doubt(q.sample)) return;
  Random random(1);
  const Rows targets = q.points(random);
  for (const Row& u : p.points(random)) {
    require(p.holds(u), "a point is outside P");
    const Estimate truth = q.angle_from(u);
    require(truth.angle - truth.slack <= theta.upper + slack, "a point is beyond theta");
    for (const Row& v : targets)
      require(apart(u, v) <= widest.upper + slack, "two points are wider");
  }
}

}  // namespace

std::string broken_dual_promises(const Sample& p, const Sample& q, const Options& options) {
  std::ostringstream report;
  for (const bool p_dual : {false, true}) {
    for (const bool q_dual : {false, true}) {
      const std::optional<Reading> from = read(p, p_dual);
      const std::optional<Reading> to = read(q, q_dual);
      if (from && to) audit(*from, *to, options, report);
    }
  }
  return report.str();
}

}  // namespace conedist::testing
