// With α the angle from b to Q, Θ <= α + φ by the triangle inequality. Turning b straight away from
// Q attains that while it is at most π/2.
#include <algorithm>
#include <cmath>
#include <utility>

#include "bracket/allowances.hpp"
#include "closed_form/closed_form.hpp"
#include "frames/frame.hpp"

namespace conedist::detail {
namespace {

// Beyond π/2 the problem is convex: minimise max <h_j, u> over |u| <= 1 and <b, u> >= cos φ. For a
// multiplier μ >= 0 of the second constraint, -u is along the least point of conv{h_j} - μb, and
// <b, u> grows with μ; bisection finds the μ that is needed. Each c in conv{h_j} on the way gives
// cos Θ >= -|Proj_P(-c)|.
void solve_obtuse(const Revolution& p, const Polyhedral& q, Bracket& bracket) {
  const Matrix h = q.generators();
  double low = 0;
  double high = kRightAngle;
  for (int step = 0; step < 56 && bracket.upper() - bracket.lower() > 1e-11; ++step) {
    const double middle = step == 0 ? 0 : (low + high) / 2;
    const HullPoint hull = nearest_in_hull(rows_less(h, std::tan(middle) * p.axis()));
    ++bracket.work.projections;
    const Vector c = combination(h, hull.weights);
    const double depth = c.norm() > 0 ? c.norm() * p.project(-c.normalized()).norm() : 0;
    // c is a sum of so many rows, and its projection a formula in so many dimensions.
    bracket.cap(obtuse_angle_of(depth + formula_error(h.rows() + h.cols())));
    bool inside = false;
    if (hull.distance > 0) {
      const Nearest clipped = p.nearest(-hull.direction);
      bracket.raise(clipped.v, q.nearest(clipped.v));
      inside = clipped.angle == 0;
    }
    if (inside && step == 0) return;
    (inside ? high : low) = middle;
  }
}

}  // namespace

void revolution_to_subspace(const Revolution& p, const Subspace& q, Bracket& bracket) {
  if (q.basis().rows() == q.dim()) return attain(p.axis(), q, bracket);
  const Nearest foot = q.nearest(p.axis());
  Vector away = p.axis();
  orthogonalise(q.basis(), away);
  if (foot.angle == 0) away = normal_to(q.basis());
  away.normalize();
  const bool reaches_normal = foot.angle + p.half_angle() >= kRightAngle;
  attain(reaches_normal ? away : p.turned(away - foot.v, p.half_angle()), q, bracket);
}

void revolution_to_polyhedral(const Revolution& p, const Polyhedral& q, const Request& request,
                              Bracket& bracket) {
  Nnls onto_q(q.doubles(), &q.scale());
  const Nearest foot = nearest_in(onto_q, p.axis());
  ++bracket.work.projections;
  bracket.raise(p.axis(), foot);
  const double weights = onto_q.length() > 0 ? onto_q.weights().sum() / onto_q.length() : 1;
  bracket.cap(foot.angle + p.half_angle() + projection_error(p.dim(), weights));
  if (p.half_angle() == 0) return;
  if (foot.angle <= kRankTolerance) {
    solve_by_inradius(p, q, request, bracket);
    return;
  }
  // The residual lies in the polar of Q, at π/2 - α from b.
  const Vector away = onto_q.residual().normalized();
  const bool acute = foot.angle + p.half_angle() <= kRightAngle;
  const Vector u = acute ? p.turned(away - foot.v, p.half_angle()) : away;
  bracket.raise(u, q.nearest(u));
  if (!acute) solve_obtuse(p, q, bracket);
}

void revolution_to_inequalities(const Revolution& p, const Inequalities& q, const Request& request,
                                Bracket& bracket) {
  if (!q.normals()) return bracket.cap_by_definition(p);
  const auto offer = [&](const Vector& u) {
    ++bracket.work.projections;
    const Nearest found = q.nearest_without_rays(u);
    bracket.raise(u, found);
    return found;
  };
  const Nearest foot = offer(p.axis());
  const double from_axis = foot.attained ? foot.angle : angle_between(p.axis(), foot.v);
  bracket.cap(from_axis + p.half_angle() + projection_error(q));
  if (foot.angle <= kRankTolerance) {
    offer(p.turned(-cap_by_nearest_facet(p, *q.normals(), 0, bracket), p.half_angle()));
    return;
  }
  // The part of b in the polar of Q is at π/2 - α from b.
  const Vector away = -q.normals()->nearest(-p.axis()).v;
  if (foot.angle + p.half_angle() < kRightAngle) {
    offer(p.turned(away - foot.v, p.half_angle()));
    return;
  }
  offer(p.nearest(away).v);
  if (q.line().size() > 0) {
    bracket.cap(kRightAngle + kRankTolerance);
    return;
  }
  const ListedDual& rays = q.normals()->listed_dual();
  if (!rays.cone) {
    bracket.stop(Status::size_limit);
    return;
  }
  Bracket listed;
  within_limits(listed, [&] { revolution_to_polyhedral(p, *rays.cone, request, listed); });
  bracket.raise(listed, rays.slack());
  bracket.cap(listed, rays.slack());
}

}  // namespace conedist::detail
