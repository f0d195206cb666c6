#include "solve/inequality_solver.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "conedist/conedist.hpp"
#include "local/described.hpp"
#include "solve/acute_routes.hpp"
#include "solve/reductions.hpp"

namespace conedist::detail {
namespace {

/// Any unit c of Q gives cos Θ >= -|Proj_P(-c)|. Returns c's projection onto P*, where a better c
/// lies. Both c and its angle to P come from a projection.
Vector cap_by_vector(const Shape& p, const Shape& q, const Vector& direction, Bracket& bracket) {
  bracket.work.projections += 2;
  const Nearest c = nearest_as_given(q, direction);
  const Nearest opposite = nearest_as_given(p, -c.v);
  bracket.allow_for(c);
  bracket.allow_for(opposite);
  bracket.cap(kPi - std::min(opposite.angle, kRightAngle) + projection_error(p) +
              projection_error(q));
  return c.v + std::max(0.0, std::cos(opposite.angle)) * opposite.v;
}

/// From π/2 on the problem is convex, once Q has its generators.
void solve_convex_case(const Shape& p, const Shape& q, const Generated& rays,
                       const Request& request, Bracket& bracket) {
  Separation found;
  if (const auto* generators = p.as<Polyhedral>()) {
    const AngleResult solved = between_generators(*generators, *rays.cone, request);
    found = {solved.upper, vector_of(solved.u)};
  } else {
    ++bracket.work.projections;
    found = separate(Described::of(p).rows, rays.cone->generators());
  }
  bracket.cap(found.upper + rays.slack);
  if (!(found.u.norm() > 0)) return;
  const Nearest from = nearest_as_given(p, found.u);
  Nearest to = q.nearest_or_bound(from.v);
  to.rounding += from.rounding;
  bracket.raise(from.v, to);
}

// Θ <= π/2 exactly when Q meets P*, as it does if it holds a line.
void bound_from_right_angle(const Shape& p, const Shape& q, const Request& request,
                            Bracket& bracket) {
  const auto* normals = q.as<Inequalities>();
  if (normals != nullptr && normals->line().size() > 0) {
    bracket.cap(kRightAngle + kRankTolerance);
    return;
  }
  Vector centre;
  if (normals != nullptr) {
    centre = cap_by_vector(p, q, q.probe(), bracket);
    if (bracket.upper() <= kAsGoodAsRight) return;
    const Vector common = common_vector(Described::of(q), Described::of(p).dual());
    if (common.norm() > 0) cap_by_vector(p, q, common, bracket);
    if (bracket.upper() <= kAsGoodAsRight || bracket.closed(request)) return;
  }
  if (const Generated rays = generated(q); rays.cone != nullptr) {
    solve_convex_case(p, q, rays, request, bracket);
    return;
  }
  bracket.stop(Status::size_limit);
  for (int step = 0; step < kMostCentringSteps && centre.norm() > kRankTolerance; ++step) {
    centre = cap_by_vector(p, q, centre, bracket);
  }
}

/// Kelley's loop knows only generators.
void solve_by_kelley(const Shape& p, const Shape& q, const Request& request, Bracket& bracket) {
  const auto listed = [](const Shape& cone, double& slack) {
    const Cone generators = Cone({std::shared_ptr<const Shape>(), &cone}).to_generators();
    const auto* normals = cone.as<Inequalities>();
    if (normals != nullptr && normals->normals()) slack += generated(cone).slack;
    return generators;
  };
  double slack = 0;
  const Cone from = listed(p, slack);
  const Cone to = listed(q, slack);
  const AngleResult found =
      between_generators(*generated(from.shape()).cone, *generated(to.shape()).cone, request);
  bracket.raise(vector_of(found.u), {found.angle, vector_of(found.v), slack});
  bracket.cap(found);
}

}  // namespace

void solve_with_inequalities(const Shape& p, const Shape& q, const Request& request,
                             Bracket& bracket) {
  if (request.options.method == Method::kelley) {
    solve_by_kelley(p, q, request, bracket);
    return;
  }
  // Where no route will end, the cheap upper end comes first.
  const auto* q_normals = q.as<Inequalities>();
  if (q_normals != nullptr && q_normals->is_large()) cap_by_vector(p, q, q.probe(), bracket);
  Bracket acute;
  within_budget(Budget::left() / 8 * 7, [&] { acute = solve_up_to_right_angle(p, q, request); });
  bracket.raise(acute);
  // What the result adds must not carry the upper end past π/2, beyond which it says nothing.
  const bool is_acute = acute.result(p, q, request.options.tol).upper < kRightAngle;
  bracket.cap(acute, is_acute ? 0 : kPi);
  if (is_acute) return;
  if (bracket.reason() == Status::time_limit) {
    finish_briefly([&] { bound_from_right_angle(p, q, request, bracket); });
    bracket.stop(Status::time_limit);
  } else {
    bound_from_right_angle(p, q, request, bracket);
  }
  // Just beyond π/2 the bracket can close on a v that is only some vector of Q.
  if (q_normals == nullptr || !bracket.has_witness() || !bracket.closed(request)) return;
  const Vector u = bracket.u();
  if (u.dot(bracket.v()) < -kRankTolerance &&
      angle_between(u, bracket.v()) > bracket.lower() + bracket.rounding() + kRankTolerance) {
    finish_briefly([&] { bracket.raise(u, q.nearest_or_bound(u)); });
  }
}

}  // namespace conedist::detail
