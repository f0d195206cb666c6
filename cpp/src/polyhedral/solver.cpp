#include "polyhedral/solver.hpp"

#include <stdexcept>
#include <string>

#include "base/watch.hpp"
#include "polyhedral/master.hpp"
#include "polyhedral/steps.hpp"

namespace conedist::detail {
namespace {

constexpr Index kStarts = 12;

void run_steps(Pair& pair) {
  const Method method = pair.request.options.method;
  Bracket& bracket = pair.bracket;
  const Scan scan = scan_generators(pair);
  if (method == Method::kelley) run_kelley(pair, scan);
  certify_residuals(pair, scan);
  if (method == Method::kelley || pair.closed()) return;

  if (bracket.upper > kRightAngle) solve_obtuse(pair);
  if (bracket.lower >= kRightAngle) return;
  if (bracket.upper >= kRightAngle) find_right_angle(pair);
  if (pair.closed()) return;

  for (const Index i : largest_first(scan.angles, kStarts)) {
    pair.onto_p.reset();
    pair.onto_q.reset();
    ascend(pair, pair.g.row(i));
  }
  if (method == Method::local) {
    bracket.status = Status::converged;
  } else if (!pair.closed()) {
    branch_and_bound(pair);
  }
}

/// A ray or a line has no unit vectors but its generators.
bool is_ray_or_line(const Polyhedral& p) {
  return p.count() == 1 || p.dim() == 1 || (p.count() == 2 && p.generator(0) == -p.generator(1));
}

void solve_in_coordinates(const Polyhedral& p, const Polyhedral& q, const Request& request,
                          Bracket& bracket) {
  const Coordinates coordinates(p, q, request.options.tol);
  Options tighter = request.options;
  tighter.tol = std::max(0.0, tighter.tol - 2 * coordinates.distortion);
  const Request inner{tighter, true, request.floor, request.master};
  Bracket found;
  Pair pair(coordinates.g, coordinates.h, inner, found);
  try {
    run_steps(pair);
  } catch (const TimeUp&) {
    found.status = Status::time_limit;
  }
  const Deadline none(kInfinity);
  if (found.u.size() == 0) pair.evaluate(pair.g.row(0));
  if (found.u.size() > 0 && found.u.size() != p.dim()) {
    pair.onto_q.solve(found.u);
    const Vector u = coordinates.lift(found.u);
    Nearest nearest = q.nearest(u, pair.onto_q.support());
    nearest.doubt = std::max(nearest.doubt, found.doubt);
    found.u.resize(0);
    found.raise(u, nearest);
  }
  found.upper = std::min(kPi, found.upper + coordinates.distortion);
  bracket = std::move(found);
}

}  // namespace

std::pair<Screens::Found, Screens::Found> Screens::run(const Polyhedral& p, const Polyhedral& q,
                                                       bool both, const Request& request,
                                                       std::optional<Products<float>> products) {
  if (request.options.method == Method::kelley || p.same_rows(q)) return {};
  std::optional<Products<double>> exact;
  const auto screen = [&](const Polyhedral& from, const Polyhedral& to) -> Found {
    // The entrywise test needs the Gram matrices, and is hopeless unless A is positive.
    if (!from.acute() || !to.has_gram() || is_ray_or_line(from)) return {};
    const auto oriented = [&](const auto& given) { return &from == &p ? given : given.reversed(); };
    try {
      const Deadline deadline(request.options.time_limit);
      if (!products) products = narrow_.multiply(p, q);
      Found found = narrow_.run(from, to, oriented(*products), request);
      if (!found) {
        if (!exact) exact = wide_.multiply(p, q);
        found = wide_.run(from, to, oriented(*exact), request);
      }
      return found && found->closed(request) ? found : Found();
    } catch (const TimeUp&) {
      return {};
    }
  };
  return {screen(p, q), both ? screen(q, p) : Found()};
}

void solve_polyhedral(const Polyhedral& p, const Polyhedral& q, const Request& request,
                      Bracket& bracket) {
  if (p.same_rows(q)) {
    bracket = contained(p);
    return;
  }
  if (is_ray_or_line(p)) {
    for (Index i = 0; i < p.count(); ++i) bracket.raise(p.generator(i), q.nearest(p.generator(i)));
    bracket.cap(bracket.lower + formula_error(p.dim()));
    bracket.work.projections = p.count();
    return;
  }
  if (request.options.method == Method::kelley && request.master == nullptr &&
      p.count() > NloptMaster::kMostGenerators) {
    throw std::length_error("method 'kelley' takes at most " +
                            std::to_string(NloptMaster::kMostGenerators) +
                            " generators in the first cone, which has " +
                            std::to_string(p.count()) + "; use 'auto' or 'local'");
  }
  if (auto found = Screens().run(p, q, false, request).first) {
    bracket = std::move(*found);
  } else {
    solve_in_coordinates(p, q, request, bracket);
  }
}

}  // namespace conedist::detail
