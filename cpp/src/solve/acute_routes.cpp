#include "solve/acute_routes.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "base/generic.hpp"
#include "base/tuning.hpp"
#include "local/coordinate_steps.hpp"
#include "local/described.hpp"
#include "solve/reductions.hpp"

namespace conedist::detail {
namespace {

bool are_among(const Matrix& some, const Matrix& all) {
  const auto before = [n = all.cols()](const double* a, const double* b) {
    return std::lexicographical_compare(a, a + n, b, b + n);
  };
  std::vector<const double*> sorted = row_starts(all);
  std::sort(sorted.begin(), sorted.end(), before);
  const std::vector<const double*> sought = row_starts(some);
  return std::all_of(sought.begin(), sought.end(), [&](const double* row) {
    return std::binary_search(sorted.begin(), sorted.end(), row, before);
  });
}

class AcuteRoutes {
 public:
  AcuteRoutes(const Shape& p, const Shape& q, const Request& request, Bracket& bracket)
      : p_(p),
        q_(q),
        p_normals_(p.as<Inequalities>()),
        q_normals_(q.as<Inequalities>()),
        request_(request),
        method_(request.options.method),
        bracket_(bracket) {}

  void run() {
    if (q_normals_ != nullptr && (!q_normals_->normals() || has_all_normals())) {
      bracket_.cap_by_definition(p_);
    } else if (p_normals_ == nullptr && q_normals_ == nullptr) {
      take(by_generators(), method_, Budget::left());
    } else if (p_normals_ == nullptr) {
      try_routes({by_polar(), by_generators()});
    } else if (q_normals_ != nullptr && p_normals_->normals()) {
      if (q_normals_->is_large()) {  // no route will end, so the lower end has to come first
        const Matrix ways = q_normals_->ways_out_into(*p_normals_);
        for (Int i = 0; i < ways.rows(); ++i) offer(row_of(ways, i));
      }
      try_routes({by_normals(), by_generators(), by_polar()});
    } else {
      search_from_normals();
      if (!closed() && p_normals_->normals()) normals_to_generators();
    }
    if (!closed() && best_ && method_ == Method::global) take(best_, method_, Budget::left());
    if (!bracket_.has_witness()) offer(p_.probe());
  }

 private:
  /// Nothing, if it needs a conversion that is too large.
  using Route = std::function<std::optional<AngleResult>(const Request&)>;

  [[nodiscard]] bool closed() const { return bracket_.closed(request_); }
  void offer(const Vector& direction) { offer_direction(p_, q_, direction, bracket_); }

  /// Whether P is Q with further constraints, as a knockout is.
  [[nodiscard]] bool has_all_normals() const {
    if (p_normals_ == nullptr || !p_normals_->normals()) return false;
    return are_among(q_normals_->normals()->doubles(), p_normals_->normals()->doubles());
  }

  /// sin Θ is the largest <u, w> over the unit u of P and w of Q's polar.
  void search_from_normals() {
    const Described p = Described::of(p_);
    const Described polar = Described::of(q_).dual().negated();
    offer(p_.probe());
    if (q_normals_ == nullptr && Inequalities(*generated(q_).cone).is_origin()) {
      bracket_.cap(0);  // Q is the whole space
      return;
    }
    offer(common_vector(p, polar));
    for (Int k = 0; k < kAscentStarts && !closed(); ++k) {
      offer(approach(p, polar, generic_direction(p_.dim(), k), bracket_.work));
    }
  }

  /// Runs a route, and returns the upper end that it reached.
  std::optional<double> take(const Route& route, Method method, Cost budget) {
    if (closed()) return {};
    Options options = request_.options;
    options.method = method;
    options.tol *= kRouteToleranceShare;
    std::optional<AngleResult> found = AngleResult{0, kPi, Status::budget, {}, {}, {}};
    within_budget(budget, [&] { found = route(request_.with(options)); });
    if (!found) return {};
    const Vector u = vector_of(found->u);
    finish_briefly([&] {
      offer(u);
      if (p_normals_ == nullptr || q_normals_ != nullptr || u.size() == 0) return;
      offer(approach(Described::of(p_), Described::of(q_).dual().negated(), u, bracket_.work));
    });
    bracket_.cap(*found);
    if (!closed()) checkpoint();
    return found->upper;
  }

  /// The work that is left, of as much as Method::automatic has.
  static Cost work_left() { return std::min(Budget::left(), kAutomaticBudget); }

  static AngleResult widened(AngleResult found, double slack) {
    found.upper += slack;
    return found;
  }

  /// The dual by its generators, if they are few, or if `at_length` and they can be listed at all.
  static Generated listed(const Polyhedral& cone, bool at_length) {
    const ListedDual& dual = at_length ? cone.listed_dual() : cone.briefly_listed_dual();
    if (!dual.cone || (!at_length && dual.cone->count() > kShortDualList)) return {};
    return {dual.cone.get(), dual.slack()};
  }

  static Generated rays_of(const Shape& cone, bool at_length = false) {
    const auto* normals = cone.as<Inequalities>();
    return normals != nullptr ? listed(*normals->normals(), at_length) : generated(cone);
  }

  Route by_generators(bool at_length = false) {
    return [this, at_length](const Request& request) -> std::optional<AngleResult> {
      const Generated p = rays_of(p_, at_length);
      const Generated q = p.cone != nullptr ? rays_of(q_) : Generated();
      if (q.cone == nullptr) return {};
      return widened(between_generators(*p.cone, *q.cone, request), p.slack + q.slack);
    };
  }

  Route by_polar() {
    return [this](const Request& request) -> std::optional<AngleResult> {
      const Generated p = rays_of(p_);
      if (p.cone == nullptr) return {};
      return widened(generators_to_normals(*p.cone, *q_normals_, request), p.slack);
    };
  }

  Route by_normals(bool at_length = false) {
    return [this, at_length](const Request& request) -> std::optional<AngleResult> {
      if (q_normals_ != nullptr) return between_normals(*p_normals_, *q_normals_, request);
      const Generated facets = listed(*generated(q_).cone, at_length);
      if (facets.cone == nullptr) return {};
      return widened(between_normals(*p_normals_, Inequalities(*facets.cone), request),
                     facets.slack);
    };
  }

  /// Half of the tolerance is for the proof, and half for what the lift adds to the angle.
  Route by_lift(double stiffness, double floor) {
    return [this, stiffness, floor](const Request& request) {
      Options options = request.options;
      options.tol /= 2;
      const Request lifted{options, true, std::max(floor, request.floor)};
      return by_lifting(*p_normals_, *generated(q_).cone, stiffness, lifted);
    };
  }

  // A trial of each, and then more work on the one that came nearest; the first, unless another is
  // better. Returns whether any of them applies.
  bool try_routes(const std::vector<Route>& routes) {
    best_ = nullptr;
    double best_upper = kInfinity;
    for (const Route& route : routes) {
      if (method_ == Method::local) {
        if (take(route, method_, Budget::left())) return true;
      } else if (const auto upper =
                     take(route, Method::automatic, kAutomaticBudget / kRouteTrialParts)) {
        if (std::min(*upper, kRightAngle) < best_upper) best_ = route;
        best_upper = std::min({best_upper, *upper, kRightAngle});
      }
    }
    if (best_ && method_ == Method::automatic) take(best_, method_, Budget::left());
    return best_ != nullptr;
  }

  /// What the lift adds to the angle falls with the square of its stiffness.
  double sufficient_stiffness() {
    double lifted = 0;
    take(
        [&](const Request& request) {
          std::optional<AngleResult> found = by_lift(kProbingLiftStiffness, 0)(request);
          if (found) lifted = found->angle;
          return found;
        },
        Method::local, work_left() / kLiftProbeParts);
    const double excess =
        std::max(0.0, lifted - bracket_.lower()) / (kLiftShare * request_.options.tol);
    const double stiffness = kProbingLiftStiffness * std::sqrt(std::max(1.0, excess));
    return stiffness < kMostLiftStiffness ? stiffness : kMostLiftStiffness;
  }

  void normals_to_generators() {
    std::vector<Route> routes = {by_generators(), by_normals()};
    if (generated(q_).cone->count() <= q_.dim()) std::swap(routes[0], routes[1]);  // few facets
    if (try_routes(routes) || closed()) return;
    const double stiffness = sufficient_stiffness();
    if (method_ == Method::local) {
      bracket_.stop(Status::converged);
      return;
    }
    take(by_lift(stiffness, bracket_.lower()), Method::automatic, work_left() / kLiftProofParts);
    double unproved = bracket_.lower();
    for (int step = 0; step < kLiftBisections; ++step) {
      const double before = bracket_.upper();
      const double target = (std::max(unproved, bracket_.lower()) + before) / 2;
      if (before - bracket_.lower() < kWorthBisecting) break;
      take(by_lift(kLeastLiftStiffness, target), Method::automatic, work_left() / kLiftCoarseParts);
      if (bracket_.upper() == before) unproved = target;
    }
    if (!try_routes({by_generators(true), by_normals(true)})) bracket_.stop(Status::size_limit);
  }

  const Shape& p_;
  const Shape& q_;
  const Inequalities* p_normals_;
  const Inequalities* q_normals_;
  const Request& request_;
  Method method_;
  Bracket& bracket_;
  Route best_;
};

}  // namespace

Generated generated(const Shape& cone) {
  const auto* inequalities = cone.as<Inequalities>();
  if (inequalities == nullptr) return {&dynamic_cast<const Polyhedral&>(cone)};
  const ListedDual& listed = inequalities->normals()->listed_dual();
  return {listed.cone.get(), listed.slack()};
}

Nearest nearest_as_given(const Shape& cone, const Vector& direction) {
  const auto* inequalities = cone.as<Inequalities>();
  const Vector unit = direction.normalized();
  return inequalities != nullptr ? inequalities->nearest_without_rays(unit) : cone.nearest(unit);
}

void offer_direction(const Shape& p, const Shape& q, const Vector& direction, Bracket& bracket) {
  if (!(direction.norm() > 0)) return;
  bracket.work.projections += 2;
  const Nearest from = nearest_as_given(p, direction);
  Nearest to = nearest_as_given(q, from.v);
  to.rounding += from.rounding;
  to.backward_error = std::max(to.backward_error, from.backward_error);
  bracket.raise(from.v, to);
}

Bracket solve_up_to_right_angle(const Shape& p, const Shape& q, const Request& request) {
  const double floor = std::min(request.floor, kRightAngle - 2 * request.options.tol);
  const Request acute{request.options, true, floor, nullptr, false, request.ceiling};
  Bracket bracket;
  bracket.cap(kRightAngle);
  within_limits(bracket, [&] { AcuteRoutes(p, q, acute, bracket).run(); });
  return bracket;
}

}  // namespace conedist::detail
