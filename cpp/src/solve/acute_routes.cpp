#include "solve/acute_routes.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "search/described.hpp"
#include "search/search.hpp"
#include "solve/reductions.hpp"

namespace conedist::detail {
namespace {

/// Every route is first tried with this much work, which is enough for most pairs on one of them.
constexpr Cost kTrialBudget = kAutomaticBudget / 25;
/// A reduction is asked for this share of the tolerance, to leave room for its own errors.
constexpr double kToleranceShare = 0.999;
constexpr double kSoft = 3;
constexpr double kStiff = 100;
constexpr int kBisections = 4;

class AcuteRoutes {
 public:
  AcuteRoutes(const Shape& p, const Shape& q, const Request& request, Bracket& bracket)
      : p_(p),
        q_(q),
        p_normals_(p.as<Inequalities>()),
        q_normals_(q.as<Inequalities>()),
        request_(request),
        bracket_(bracket) {}

  void run() {
    if (q_normals_ != nullptr && !q_normals_->normals()) {
      bracket_ = contained(p_);
    } else if (p_normals_ != nullptr && (q_normals_ == nullptr || !p_normals_->normals())) {
      search_from_normals();
      if (!closed()) try_routes();
      if (!closed() && routes_.empty()) lift();
    } else {
      try_routes();
    }
    if (bracket_.u.size() == 0) offer(p_.probe());
  }

 private:
  /// Nothing, if it needs a conversion that is too large.
  using Route = std::function<std::optional<Bracket>(const Request&)>;

  [[nodiscard]] bool closed() const { return bracket_.closed(request_); }
  void offer(const Vector& direction) { offer_direction(p_, q_, direction, bracket_); }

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
    const Vector outward = -dots(p.rows, p_.probe());
    for (const Index i : largest_first(outward, kStarts)) {
      if (!closed()) offer(approach(p, polar, -p.rows.row(i), bracket_.work));
    }
  }

  /// Runs a route, and returns the upper end that it reached.
  std::optional<double> take(const Route& route, Method method, Cost budget, double floor) {
    Options options = request_.options;
    options.method = method;
    options.tol *= kToleranceShare;
    std::optional<Bracket> found = Bracket();
    found->status = Status::budget;
    within_budget(budget, [&] { found = route({options, true, floor}); });
    if (!found) return {};
    finish_briefly([&] {
      offer(found->u);
      if (p_normals_ == nullptr || q_normals_ != nullptr || found->u.size() == 0) return;
      offer(
          approach(Described::of(p_), Described::of(q_).dual().negated(), found->u, bracket_.work));
    });
    const double upper = found->upper;
    found->u.resize(0);
    found->rounding = found->backward_error = 0;  // its ends allow for them already
    if (found->status == Status::certified) found->status = Status::numerical;
    bracket_.merge(std::move(*found));
    if (!closed()) checkpoint();
    return upper;
  }

  static Bracket widened(Bracket bracket, double slack) {
    bracket.upper += slack;
    return bracket;
  }

  void list_routes() {
    const Route by_generators = [this](const Request& request) -> std::optional<Bracket> {
      const Generated p = generated(p_);
      const Generated q = p.cone != nullptr ? generated(q_) : Generated();
      if (q.cone == nullptr) return {};
      return widened(between_generators(*p.cone, *q.cone, request), p.slack + q.slack);
    };
    const Route by_polar = [this](const Request& request) -> std::optional<Bracket> {
      const Generated p = generated(p_);
      if (p.cone == nullptr) return {};
      return widened(generators_to_normals(*p.cone, *q_normals_, request), p.slack);
    };
    const Route by_normals = [this](const Request& request) -> std::optional<Bracket> {
      if (q_normals_ != nullptr) return between_normals(*p_normals_, *q_normals_, request);
      const ListedDual& facets = generated(q_).cone->listed_dual();
      if (!facets.cone) return {};
      return widened(between_normals(*p_normals_, Inequalities(*facets.cone), request),
                     facets.slack());
    };
    if (p_normals_ == nullptr) {
      routes_ = {by_generators};
      if (q_normals_ != nullptr) routes_ = {by_polar, by_generators};
    } else if (!p_normals_->normals()) {
      routes_ = {};
    } else if (q_normals_ != nullptr) {
      routes_ = {by_normals, by_generators, by_polar};
    } else if (generated(q_).cone->count() <= q_.dim()) {  // then its facets are few
      routes_ = {by_normals, by_generators};
    } else {
      routes_ = {by_generators, by_normals};
    }
  }

  // A trial of each, and then all the work that is left on the one that came nearest; the first,
  // unless another is better.
  void try_routes() {
    list_routes();
    const Method method = request_.options.method;
    const bool alone = p_normals_ == nullptr && q_normals_ == nullptr;
    const Method trial = method == Method::local ? method : Method::automatic;
    std::vector<Route> best;
    double best_upper = kInfinity;
    for (const Route& route : routes_) {
      if (alone || method == Method::local) {
        if (take(route, method, Budget::left(), request_.floor)) return;
        continue;
      }
      const std::optional<double> upper = take(route, trial, kTrialBudget, request_.floor);
      if (closed()) return;
      if (!upper || std::min(*upper, kRightAngle) >= best_upper) continue;
      best_upper = std::min(*upper, kRightAngle);
      best = {route};
    }
    routes_ = best;
    if (!best.empty()) take(best[0], method, Budget::left(), request_.floor);
  }

  /// Where neither cone can be converted. The lifted pairs find far directions well, but a tight
  /// proof is rare, so the upper end is then brought down by bisection.
  void lift() {
    if (p_normals_->normals()) {
      const LiftedPair soft(*p_normals_, *generated(q_).cone, kSoft);
      const LiftedPair stiff(*p_normals_, *generated(q_).cone, kStiff);
      const auto attempt = [&](const LiftedPair& pair, Method method, Cost share, double floor) {
        if (!pair.exists() || closed()) return;
        take([&](const Request& request) { return pair.solve(request); }, method,
             std::min(Budget::left(), kAutomaticBudget) / share, std::max(floor, request_.floor));
      };
      attempt(soft, Method::local, 8, 0);
      attempt(stiff, Method::local, 8, 0);
      if (request_.options.method != Method::local) {
        attempt(stiff, Method::automatic, 6, bracket_.lower);
        double unproved = bracket_.lower;
        for (int step = 0; step < kBisections; ++step) {
          const double before = bracket_.upper;
          const double target = (std::max(unproved, bracket_.lower) + before) / 2;
          attempt(soft, Method::automatic, kBisections + 1 - step, target);
          if (bracket_.upper == before) unproved = target;
        }
      }
    }
    bracket_.status = Status::size_limit;
  }

  const Shape& p_;
  const Shape& q_;
  const Inequalities* p_normals_;
  const Inequalities* q_normals_;
  const Request& request_;
  Bracket& bracket_;
  std::vector<Route> routes_;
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
  const Request acute{request.options, true, floor};
  Bracket bracket;
  bracket.upper = kRightAngle;
  within_limits(bracket, [&] { AcuteRoutes(p, q, acute, bracket).run(); });
  return bracket;
}

}  // namespace conedist::detail
