// The largest angle between a vector of P and one of Q. The vector of Q farthest from u is the one
// nearest to -u, so
//
//   max_angle(P, Q) = π/2 + min(Θ(P, Q*), π/2),
//
// unless P lies in Q*. Then no inner product is negative, and the least is that of two generators.
// The smallest angle is π - max_angle(P, -Q).
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "closed_form/closed_form.hpp"
#include "conedist/error.hpp"
#include "local/described.hpp"
#include "solve/acute_routes.hpp"
#include "solve/dispatch.hpp"

namespace conedist {
namespace detail {
namespace {

/// Raises the bracket by a unit vector of P, which may be off by `rounding`.
bool raise_by_farthest(const Vector& u, double rounding, const Nearest& opposite,
                       Bracket& bracket) {
  Nearest far = opposite;
  far.angle = angle_between(u, opposite.v);
  far.rounding += rounding;
  return bracket.raise(u, far);
}

/// Takes the farthest vector of each cone from that of the other, in turn.
void exchange(const Shape& p, const Shape& q, Vector direction, int rounds, Bracket& bracket) {
  for (; rounds > 0; --rounds) {
    bracket.work.projections += 2;
    const Nearest from = nearest_as_given(p, direction);
    const double before = bracket.has_witness() ? bracket.lower() : -1;
    raise_by_farthest(from.v, from.rounding, nearest_as_given(q, -from.v), bracket);
    if (!(bracket.lower() > before + kRankTolerance)) return;
    direction = -bracket.v();
  }
}

void farthest_from_revolution(const Shape& p, const Revolution& q, Bracket& bracket) {
  const Nearest opposite = p.nearest_or_bound(-q.axis());
  bracket.cap(kPi - opposite.angle + q.half_angle() + projection_error(p));
  raise_by_farthest(opposite.v, opposite.rounding, q.nearest(-opposite.v), bracket);
  if (!opposite.attained) bracket.stop(Status::size_limit);
}

/// π less the least principal angle, from its sine if that is small, and else from its cosine.
void farthest_of_subspaces(const Subspace& p, const Subspace& q, Bracket& bracket) {
  Vector u = combination(p.basis(), strongest_combination(cross(p.basis(), q.basis())));
  if (q.nearest(u).angle < kRightAngle / 2) {
    u = combination(p.basis(), weakest_combination(without_span(p.basis(), q.basis())));
  }
  exchange(p, q, u, 1, bracket);
  bracket.cap(bracket.lower() + static_cast<double>(p.basis().rows()) * formula_error(p.dim()));
}

void farthest_of_generators(const Shape& p, const Shape& q, Bracket& bracket) {
  const Generated from = generated(p);
  const Generated to = from.cone != nullptr ? generated(q) : Generated();
  if (to.cone == nullptr) {
    bracket.stop(Status::size_limit);
    return;
  }
  const FarthestPair pair = farthest_generators(*from.cone, *to.cone);
  const Vector v = to.cone->generator(pair.q);
  raise_by_farthest(from.cone->generator(pair.p), from.slack + to.slack, {0, v}, bracket);
  if (pair.least_cosine >= 0) {
    bracket.cap(pair.upper);
  } else {
    // -<u, v> is at most that of the worst two generators, times both sums of weights.
    const double reach = -pair.least_cosine * from.cone->condition() * to.cone->condition();
    if (reach < 0.5) bracket.cap(obtuse_angle_of(reach));
  }
}

/// Each is a Polyhedral or an Inequalities.
void farthest_of_polyhedral(const Shape& p, const Shape& q, const Request& request,
                            Bracket& bracket) {
  const auto* q_normals = q.as<Inequalities>();
  const bool listed = q_normals == nullptr;  // and then so is P
  if (listed) farthest_of_generators(p, q, bracket);
  if (bracket.closed(request) && bracket.upper() <= kRightAngle + kBarelyObtuse) return;
  std::shared_ptr<const Shape> dual;
  if (!listed) {
    dual = q_normals->normals();
  } else if (auto made = std::make_shared<Inequalities>(*generated(q).cone); !made->is_origin()) {
    dual = std::move(made);
  }
  const auto* p_normals = p.as<Inequalities>();
  if (!dual || (p_normals != nullptr && !p_normals->normals())) {  // one is the whole space
    exchange(p, q, dual ? Vector(-q.probe()) : p.probe(), 1, bracket);
    return;
  }
  const AngleResult beyond =
      solve_up_to_right_angle(p, *dual, request).result(p, *dual, request.options.tol);
  const Vector u = vector_of(beyond.u);
  const bool obtuse = beyond.angle > kBarelyObtuse;
  bracket.cap(beyond, kRightAngle + kEpsilon);
  finish_briefly([&] { exchange(p, q, u, obtuse ? 1 : kMostExchanges, bracket); });
  if (!obtuse && !listed && bracket.lower() < kRightAngle) farthest_of_generators(p, q, bracket);
}

/// How much a cone wants to be Q, whose dual is taken and which is never cut into pieces.
int preference(const Shape& cone) {
  if (cone.as<Revolution>() != nullptr) return 3;
  if (cone.as<Inequalities>() != nullptr) return 2;
  return cone.as<Subspace>() != nullptr ? 1 : 0;
}

void farthest(const Shape& p, const Shape& q, const Request& request, Bracket& bracket) {
  const auto* p_flat = p.as<Subspace>();
  const auto* q_flat = q.as<Subspace>();
  if (const auto* round = q.as<Revolution>()) {
    farthest_from_revolution(p, *round, bracket);
  } else if (p_flat != nullptr && q_flat != nullptr) {
    farthest_of_subspaces(*p_flat, *q_flat, bracket);
  } else {
    farthest_of_polyhedral(with_finite_description(p), with_finite_description(q), request,
                           bracket);
  }
}

AngleResult largest_angle_of(const Shape& first, const Shape& second, const Options& options) {
  const bool swapped = preference(first) > preference(second);
  const Shape& p = swapped ? second : first;
  const Shape& q = swapped ? first : second;
  const Request request{options, true};
  Bracket bracket;
  const Limits limits(options);
  within_limits(bracket, [&] { farthest(p, q, request, bracket); });
  if (!bracket.has_witness()) raise_by_farthest(p.probe(), 0, {0, q.probe()}, bracket);
  AngleResult found = bracket.result(p, q, options.tol);
  if (swapped) found.u.swap(found.v);
  return found;
}

void require_extreme(const Cone& p, const Cone& q, const Options& options) {
  require_valid(options);
  require_same_space(p.shape(), q.shape());
  if (options.method == Method::kelley) {
    fail(ErrorCode::invalid_argument,
         "Kelley's loop finds max-min angles only; use 'auto' or 'local'");
  }
}

}  // namespace
}  // namespace detail

AngleResult max_angle(const Cone& p, const Cone& q, const Options& options) {
  detail::require_extreme(p, q, options);
  const detail::Interruptible interruptible(detail::poll_of(options));
  return detail::largest_angle_of(p.shape(), q.shape(), options);
}

AngleResult min_angle(const Cone& p, const Cone& q, const Options& options) {
  detail::require_extreme(p, q, options);
  const detail::Interruptible interruptible(detail::poll_of(options));
  AngleResult found = detail::largest_angle_of(p.shape(), *q.shape().negated(), options);
  const double lower = detail::kPi - found.upper;
  found.upper = detail::kPi - found.angle;
  found.angle = lower;
  for (double& entry : found.v) entry = 0 - entry;
  return found;
}

}  // namespace conedist
