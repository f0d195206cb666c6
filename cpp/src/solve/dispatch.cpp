#include "solve/dispatch.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "base/interrupt.hpp"
#include "closed_form/closed_form.hpp"
#include "conedist/error.hpp"
#include "solve/inequality_solver.hpp"

namespace conedist {
namespace detail {
namespace {

const Polyhedral& as_polyhedral(const Shape& cone) {
  return dynamic_cast<const Polyhedral&>(with_finite_description(cone));
}

}  // namespace

const Shape& with_finite_description(const Shape& cone) {
  const auto* subspace = cone.as<Subspace>();
  return subspace != nullptr ? subspace->polyhedral() : cone;
}

std::function<void()> poll_of(const Options& options) {
  if (!options.poll) return nullptr;
  return [&options] { options.poll(0); };
}

void require_valid(const Options& options) {
  const auto require = [](bool holds, const char* rule, double value) {
    if (!holds) fail(ErrorCode::invalid_argument, rule + (", but is " + text(value)));
  };
  require(options.tol >= 0, "tol must be at least 0", options.tol);
  require(options.time_limit > 0, "time_limit must be positive", options.time_limit);
  require(options.kelley_tol >= 0, "kelley_tol must be at least 0", options.kelley_tol);
  require(options.kelley_max_iter >= 1, "kelley_max_iter must be at least 1",
          options.kelley_max_iter);
  require(options.threads >= 1, "threads must be at least 1", options.threads);
}

void require_exponent(double r) {
  if (!(r >= 1)) fail(ErrorCode::invalid_argument, "r must lie in [1, inf], but is " + text(r));
}

void require_same_dimension(Int first, Int second) {
  if (first == second) return;
  fail(ErrorCode::invalid_argument, "the cones lie in spaces of different dimensions, " +
                                        std::to_string(first) + " and " + std::to_string(second));
}

PolyhedralSolver& ConePair::polyhedral() {
  if (!solver_) {
    PolyhedralSolver::Loan solver = PolyhedralSolver::borrow();
    solver->bind(as_polyhedral(p_), as_polyhedral(q_));
    solver_ = std::move(solver);
  }
  return *solver_;
}

// The one place that knows which method serves which pair of kinds.
void ConePair::dispatch(bool backward, const Request& request, Bracket& bracket) {
  const Shape& p = backward ? q_ : p_;
  const Shape& q = backward ? p_ : q_;
  const auto* p_round = p.as<Revolution>();
  const auto* q_round = q.as<Revolution>();
  const auto* p_flat = p.as<Subspace>();
  const auto* q_flat = q.as<Subspace>();
  const auto* q_normals = q.as<Inequalities>();
  if (q_round != nullptr) {
    to_revolution(p, *q_round, bracket);
  } else if (p_round != nullptr && q_flat != nullptr) {
    revolution_to_subspace(*p_round, *q_flat, bracket);
  } else if (p_round != nullptr && q_normals != nullptr) {
    revolution_to_inequalities(*p_round, *q_normals, request, bracket);
  } else if (p_round != nullptr) {
    revolution_to_polyhedral(*p_round, as_polyhedral(q), request, bracket);
  } else if (p_flat != nullptr && q_flat != nullptr) {
    between_subspaces(*p_flat, *q_flat, request.witness, bracket);
  } else if (q_normals != nullptr || p.as<Inequalities>() != nullptr) {
    solve_with_inequalities(with_finite_description(p), with_finite_description(q), request,
                            bracket);
  } else {
    if (screened_[backward ? 1 : 0]) polyhedral().skip_screen(backward);
    polyhedral().solve(backward, request, bracket);
  }
}

AngleResult ConePair::angle(bool backward, const Request& request) {
  if (request.options.time_limit < kInfinity) {
    p_.prepare();
    q_.prepare();
  }
  const Limits limits(request.options);
  Bracket bracket;
  within_limits(bracket, [&] { dispatch(backward, request, bracket); });
  return bracket.result(backward ? q_ : p_, backward ? p_ : q_, request.options.tol);
}

// The steps stop by the bracket's own ends, which the result widens for rounding. Where that takes
// the answer back, the angle is worked out as if there were no threshold.
AngleResult ConePair::decide(bool backward, double threshold, const Request& request) {
  const auto answers = [&](const AngleResult& found) {
    return found.angle > threshold || found.upper <= threshold;
  };
  Request question = request;
  question.floor = std::min(threshold, kPi) - request.options.tol;
  question.ceiling = threshold;
  AngleResult found = angle(backward, question);
  if (!answers(found) && found.status == Status::numerical) found = angle(backward, request);
  if (answers(found)) found.status = Status::decided;
  return found;
}

AngleResult result_of(const Cone& p, const Cone& q, std::optional<double> threshold,
                      const Options& options, Master* master) {
  require_valid(options);
  require_same_space(p.shape(), q.shape());
  if (threshold && !(*threshold >= 0)) {
    fail(ErrorCode::invalid_argument, "threshold must be at least 0, but is " + text(*threshold));
  }
  const Interruptible interruptible(poll_of(options));
  ConePair pair(p.shape(), q.shape());
  const Request request{options, true, 0, master};
  return threshold ? pair.decide(false, *threshold, request) : pair.angle(false, request);
}

double combine(double forward, double backward, double r) {
  const double larger = 2 * std::sin(std::max(forward, backward) / 2);
  const double smaller = 2 * std::sin(std::min(forward, backward) / 2);
  if (smaller == 0 || std::isinf(r)) return larger;
  return larger * std::pow(1 + std::pow(smaller / larger, r), 1 / r);
}

Bounds angle_bounds(const AngleResult& found) {
  return {found.angle, found.upper, found.upper - found.angle};
}

Bounds distance_bounds(const Bounds& forward, const Bounds& backward, double r) {
  const double lower = combine(forward.lower, backward.lower, r);
  const double upper = combine(forward.upper, backward.upper, r);
  const double gap =
      std::isinf(r)
          ? std::max(forward.upper, backward.upper) - std::max(forward.lower, backward.lower)
          : std::max(forward.upper - forward.lower, backward.upper - backward.lower);
  return {lower, std::max(lower, upper), gap};
}

std::optional<Bounds> screened_angle(PolyhedralSolver& solver, bool backward,
                                     const Request& request) {
  try {
    const Deadline deadline(request.options.time_limit);
    const std::optional<Bracket> found = solver.screen(backward, request);
    if (found) return Bounds{found->lower(), found->upper(), found->upper() - found->lower()};
    return {};
  } catch (const TimeUp&) {
    return {};
  }
}

std::optional<Bounds> ConePair::screened(std::optional<double> r, const Request& request) {
  const auto forward = screened_angle(polyhedral(), false, request);
  if (!forward || !r) return forward;
  const auto backward = screened_angle(polyhedral(), true, request);
  if (!backward) return {};
  return distance_bounds(*forward, *backward, *r);
}

Bounds ConePair::distance(double r, const Request& request) {
  const auto* p_flat = p_.as<Subspace>();
  const auto* q_flat = q_.as<Subspace>();
  if (p_flat != nullptr && q_flat != nullptr && p_flat->basis().rows() == q_flat->basis().rows()) {
    const Bounds either = angle_bounds(angle(false, request));
    return distance_bounds(either, either, r);
  }
  const Method method = request.options.method;
  if (!std::isinf(r) || method == Method::local || method == Method::kelley) {
    const Bounds forward = angle_bounds(angle(false, request));
    return distance_bounds(forward, angle_bounds(angle(true, request)), r);
  }
  // Only the larger angle counts, so each direction is refined only until it is below the other.
  Options cheap = request.options;
  cheap.method = Method::local;
  Request glance{cheap};
  glance.glance = true;
  AngleResult forward = angle(false, glance);
  AngleResult backward = angle(true, glance);
  const auto refine = [&](AngleResult& found) {
    const double floor = std::max(forward.angle, backward.angle);
    if (found.upper - floor <= request.options.tol || found.status == Status::time_limit) return;
    const AngleResult better = angle(&found == &backward, {request.options, false, floor});
    found.angle = std::max(found.angle, better.angle);
    found.upper = std::max(found.angle, std::min(found.upper, better.upper));
  };
  const bool forward_first = forward.angle >= backward.angle;
  if (forward_first) refine(forward);
  refine(backward);
  if (!forward_first) refine(forward);
  return distance_bounds(angle_bounds(forward), angle_bounds(backward), r);
}

Bounds bounds_of(const Cone& p, const Cone& q, std::optional<double> r, const Request& request) {
  require_valid(request.options);
  require_same_space(p.shape(), q.shape());
  if (r) require_exponent(*r);
  const Interruptible interruptible(poll_of(request.options));
  ConePair pair(p.shape(), q.shape());
  return r ? pair.distance(*r, request) : angle_bounds(pair.angle(false, request));
}

}  // namespace detail

AngleResult solve(const Cone& p, const Cone& q, const Options& options) {
  return detail::result_of(p, q, std::nullopt, options, nullptr);
}

AngleResult decide(const Cone& p, const Cone& q, double threshold, const Options& options) {
  return detail::result_of(p, q, threshold, options, nullptr);
}

Bounds distance(const Cone& p, const Cone& q, double r, const Options& options) {
  return detail::bounds_of(p, q, r, {options});
}

}  // namespace conedist
