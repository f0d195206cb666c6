#include "solve/polyhedral_solver.hpp"

#include <string>

#include "base/interrupt.hpp"
#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "conedist/error.hpp"
#include "frames/conditioning.hpp"
#include "kelley/master.hpp"
#include "solve/coordinate_problem.hpp"
#include "solve/gram_problem.hpp"

namespace conedist::detail {
namespace {

thread_local std::unique_ptr<PolyhedralSolver> idle_solver;

/// A ray or a line has no unit vectors but its generators.
bool is_ray_or_line(const Polyhedral& p) {
  return p.count() == 1 || p.dim() == 1 ||
         (p.count() == 2 && p.inner(0, p, 1) < -0.99 && p.generator(0) == -p.generator(1));
}

/// A question can often be answered by one generator, before a large cone is prepared for the
/// steps.
void try_generators(const Polyhedral& p, const Polyhedral& q, const Request& request,
                    Bracket& bracket) {
  if (p.count() <= kRowsToTryGenerators && !p.overcomplete()) return;
  for (Int k = 0; k < kTriedGenerators && !(bracket.lower() > request.ceiling); ++k) {
    const Vector u = p.generator(k * p.count() / kTriedGenerators);
    ++bracket.work.projections;
    bracket.raise(u, q.nearest(u));
  }
}

void require_few_for_kelley(const Polyhedral& p, const Request& request) {
  if (request.master != nullptr || p.count() <= NloptMaster::kMostGenerators) return;
  fail(ErrorCode::size_limit, "method 'kelley' takes at most " +
                                  std::to_string(NloptMaster::kMostGenerators) +
                                  " generators in the first cone, which has " +
                                  std::to_string(p.count()) + "; use 'auto' or 'local'");
}

}  // namespace

// While it is lent the thread has none, so a poll that calls the library again gets another.
PolyhedralSolver::Loan PolyhedralSolver::borrow() {
  return Loan(idle_solver ? idle_solver.release() : new PolyhedralSolver);
}

void PolyhedralSolver::Return::operator()(PolyhedralSolver* solver) const {
  std::unique_ptr<PolyhedralSolver> returned(solver);
  if (solver->most_generators_ <= kLargestKeptWorkspace) idle_solver = std::move(returned);
}

void PolyhedralSolver::bind(const Polyhedral& p, const Polyhedral& q,
                            std::optional<Products<float>> products) {
  p_ = &p;
  q_ = &q;
  same_ = p.same_rows(q);
  screened_[0] = screened_[1] = same_;
  float_products_ = products;
  double_products_.reset();
  pair_.reset();
  most_generators_ = std::max(most_generators_, p_->count() + q_->count());
}

void PolyhedralSolver::take_reduced_cones() {
  if (!p_->overcomplete() && !q_->overcomplete()) return;
  const Polyhedral& p = p_->reduced();
  q_ = &q_->reduced();
  p_ = &p;
  if (p_->same_rows(*q_)) screened_[0] = screened_[1] = true;
}

// What both directions share is not charged to either, or the second would have more to spend.
std::optional<Bracket> PolyhedralSolver::screen(bool backward, const Request& request) {
  if (request.options.method == Method::kelley) return {};
  take_reduced_cones();
  const Polyhedral& from = backward ? *q_ : *p_;
  const Polyhedral& to = backward ? *p_ : *q_;
  if (screened_[backward ? 1 : 0]) return {};
  // The entrywise test needs the Gram matrices, and is hopeless unless A is positive.
  if (!to.has_gram() || !from.acute() || is_ray_or_line(from)) return {};
  if (to.condition() > kWellConditioned) return {};
  const auto run = [&](auto& screen, auto& products) {
    if (!products) {
      const Budget uncharged(kUnlimited);
      products = screen.multiply(*p_, *q_);
    }
    const Budget own(kAutomaticBudget / 4);
    try {
      return screen.run(from, to, backward ? products->reversed() : *products, request);
    } catch (const BudgetSpent&) {
      return std::optional<Bracket>();
    }
  };
  std::optional<Bracket> found = run(float_screen_, float_products_);
  if (!found && !float_screen_.refuted()) found = run(double_screen_, double_products_);
  if (found && found->closed(request)) return found;
  skip_screen(backward);
  return {};
}

bool PolyhedralSolver::solve_in_gram_arithmetic(bool backward, const Request& request,
                                                Bracket& bracket) {
  if (!pair_) {
    const GramCone* p = p_->gram_cone();
    const GramCone* q = p != nullptr ? q_->gram_cone() : nullptr;
    if (q == nullptr) return false;
    const Budget uncharged(kUnlimited);
    pair_ = cross_gram_.multiply(*p, *q);
  }
  return solve_by_products(backward ? pair_->reversed() : *pair_, backward ? *p_ : *q_, request,
                           steps_, obtuse_, bracket);
}

void PolyhedralSolver::solve(bool backward, const Request& request, Bracket& bracket) {
  const bool kelley = request.options.method == Method::kelley;
  if (request.ceiling < kInfinity && !same_) {
    try_generators(backward ? *q_ : *p_, backward ? *p_ : *q_, request, bracket);
    if (bracket.lower() > request.ceiling) return;
  }
  if (!kelley && !same_) take_reduced_cones();
  const Polyhedral& p = backward ? *q_ : *p_;
  const Polyhedral& q = backward ? *p_ : *q_;
  if (same_) return bracket.cap_by_definition(p);
  bracket.allow_for(p.slack());
  if (is_ray_or_line(p)) {
    double farthest = 0;
    for (Int i = 0; i < p.count(); ++i) {
      Nearest found = q.nearest(p.generator(i));
      farthest = std::max(farthest, found.angle);
      found.angle -= q.slack();
      bracket.raise(p.generator(i), found);
    }
    // The result needs the condition number of Q only where the lower end is positive.
    bracket.cap(farthest +
                (farthest > 0 ? projection_error(q) : projection_error(q.dim(), kWellConditioned)));
    bracket.work.projections = p.count();
    return;
  }
  if (auto found = screen(backward, request)) {
    bracket = std::move(*found);
    return;
  }
  if (kelley) require_few_for_kelley(p, request);
  const bool resolved = !kelley && solve_in_gram_arithmetic(backward, request, bracket);
  // With no reason to stop, it was rounding that kept the bracket open.
  if (bracket.lower() > request.ceiling) return;
  if (resolved && (bracket.closed(request) || bracket.reason())) return;
  checkpoint();
  solve_in_coordinates(p, q, request, steps_, bracket);
}

}  // namespace conedist::detail
