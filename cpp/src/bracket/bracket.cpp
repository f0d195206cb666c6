#include "bracket/bracket.hpp"

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "cones/inequalities.hpp"
#include "frames/conditioning.hpp"

namespace conedist::detail {
namespace {

double condition_of(const Shape& cone) {
  double condition = kWorstCondition;
  finish_briefly([&] { condition = cone.condition(); });
  return condition;
}

/// Every step is exact for generators that rounding has moved, and for no others. A unit vector has
/// weights that sum to at most the condition number, so this is by how much that can move a cone.
/// The steps may miss that much of P, which lowers the upper end, and of Q, which raises the lower
/// end. What they do find, they find with weights that show its error.
double conditioning_allowance(const Shape& cone, double backward_error) {
  const double condition = condition_of(cone);
  return condition > kWellConditioned ? (kGeneratorError + backward_error) * condition : 0;
}

}  // namespace

// The projection is exact for generators that are moved by kGeneratorError, and so is off by that
// times its weights. Past kWellConditioned it reports that itself, and formula_error has room for
// weights that sum to 1.
double projection_error(Int dim, double weights) {
  const double counted = weights < kWellConditioned ? std::max(weights, 1.0) : kWellConditioned;
  return formula_error(dim) + kGeneratorError * (counted - 1);
}

double projection_error(const Shape& cone) {
  return projection_error(cone.dim(), condition_of(cone));
}

Work& operator+=(Work& total, const Work& more) {
  total.projections += more.projections;
  total.iterations += more.iterations;
  total.sdp_iterations += more.sdp_iterations;
  total.nodes += more.nodes;
  return total;
}

bool Bracket::raise(const Vector& from, const Nearest& to) {
  allow_for(to);
  const double sure = std::max(0.0, to.angle - to.rounding);
  if (has_witness() ? !(sure > lower_) : sure < lower_) return false;
  lower_ = sure;
  u_ = from;
  v_ = to.v;
  return true;
}

void Bracket::cap_by_definition(const Shape& p) {
  raise(p.probe(), {0, p.probe()});
  cap(0);
  by_definition_ = true;
}

void Bracket::raise(const Bracket& other, double slack) {
  allow_for(other.rounding_, other.backward_error_);
  if (other.has_witness()) raise(other.u_, {other.lower_ - slack, other.v_});
}

void Bracket::cap(const Bracket& other, double slack) {
  allow_for(other.rounding_, other.backward_error_);
  cap(other.upper_ + slack);
  by_definition_ |= other.by_definition_ && slack == 0;
  reason_ = other.reason_;
  work += other.work;
}

void Bracket::cap(const AngleResult& other, double slack) {
  cap(other.upper + slack);
  stop(other.status);
  work += other.work;
}

double Bracket::widening(const Shape& p, const Shape& q) const {
  return conditioning_allowance(p, backward_error_) + conditioning_allowance(q, backward_error_) +
         2 * rounding_;
}

AngleResult Bracket::result(const Shape& p, const Shape& q, double tol) const {
  if (!has_witness() && lower_ == 0 &&
      (reason_ == Status::time_limit || reason_ == Status::budget)) {
    // If not even one projection can be had, any two unit vectors stand beside the lower end 0.
    Bracket supplied = *this;
    finish_briefly([&] { supplied.raise(p.probe(), q.nearest_or_bound(p.probe())); });
    supplied.raise(p.probe(), {0, q.probe()});
    return supplied.result(p, q, tol);
  }
  // With inequalities, the witness and the proof both rest on moved normals, so both ends give way.
  const auto allowance = [&](const Shape& missed, const Shape& other) {
    const bool both = other.as<Inequalities>() != nullptr;
    return conditioning_allowance(missed, backward_error_) +
           (both ? conditioning_allowance(other, backward_error_) : 0);
  };
  AngleResult found{lower_,
                    upper_,
                    reason_.value_or(Status::numerical),
                    {u_.begin(), u_.end()},
                    {v_.begin(), v_.end()},
                    work};
  if (lower_ > 0) found.angle = std::max(0.0, lower_ - allowance(q, p));
  if (upper_ < kPi && !by_definition_) found.upper += allowance(p, q);
  // The lower end is a rounding below an angle that was found, and the true one may be one above.
  found.upper = std::min(kPi, found.upper + 2 * rounding_);
  if (found.angle > found.upper + kContradiction) {
    // On cones within rounding of a change in rank, two steps can settle that rank differently.
    found.upper = kPi;
    found.status = Status::numerical;
  }
  found.upper = std::max(found.upper, found.angle);
  if (found.upper - found.angle <= tol) found.status = Status::certified;
  return found;
}

// All steps after a deadline share one period of grace, since it counts from that deadline.
// Each also gets a little work, so that small cones have their witness on the slowest machine.
void finish_briefly(const std::function<void()>& step) {
  const Deadline extended(Deadline::seconds_left() + kGraceSeconds, kLeastGraceWork);
  const Budget budget(std::max(Budget::left(), kGraceBudget));
  Bracket unused;
  within_limits(unused, step);
}

}  // namespace conedist::detail
