#include "local/gram_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "local/coordinate_steps.hpp"

namespace conedist::detail {

void GramAscent::bind(const GramPair& pair, double least, Work& work) {
  least_ = least;
  pair_ = pair;
  work_ = &work;
  inverse_.bind(pair);
  rough_bound_ = false;
  const Int width = pair.p->gram.stride();
  for (auto* row : {&now_.along, &now_.gradient, &next_.along, &next_.gradient, &target_}) {
    row->assign(width, 0);
  }
  column_.assign(pair.q->gram.stride(), 0);
}

/// Generators that seem far from Q, and are unlike each other, since like ones lead to one maximum.
const Indices& GramAscent::farthest(Int count) {
  const Grid<double>& c = *pair_.by_q;
  const Grid<double>& gram = pair_.q->gram;
  const Int p = pair_.p->count();
  checkpoint(kStartEstimatePasses * c.rows() * c.rows() * p / kMatrixSpeedup);
  factor_.reshape(c.rows(), p);
  kernels().f64.rough_projections(gram.data(), gram.stride(), c.rows(), c.data(), c.stride(),
                                  kStartEstimatePasses, factor_.data());
  scores_.assign(p, 0);
  for (Int j = 0; j < pair_.q->count(); ++j) {
    const double sign = j < pair_.polar ? -1 : 1;
    const double* weights = j < std::min(pair_.polar, pair_.q->lines) ? c[j] : factor_[j];
    for (Int i = 0; i < p; ++i) scores_[i] += sign * c[j][i] * weights[i];
  }
  for (double& score : scores_) score = std::isfinite(score) ? score : 1;
  order_.clear();
  likeness_.assign(p, 0);
  while (static_cast<Int>(order_.size()) < std::min(count, p)) {
    const auto score = [&](Int i) { return scores_[i] + kLikenessPenalty * likeness_[i]; };
    Int best = 0;
    for (Int i = 1; i < p; ++i) best = score(i) < score(best) ? i : best;
    order_.push_back(best);
    for (Int i = 0; i < p; ++i) {
      const double cosine = std::max(0.0, pair_.p->gram[best][i]);
      likeness_[i] = std::max(likeness_[i], cosine * cosine);
    }
    likeness_[best] = kInfinity;
  }
  return order_;
}

/// Fills next_ from the projection onto P of the vector w with G'w = target_.
bool GramAscent::project_target() {
  const Int p = pair_.p->count();
  GramPoint& point = next_.point;
  work_->projections += 2;
  onto_p_.solve(target_.data());
  point.x.support = onto_p_.support();
  point.x.values = onto_p_.weights();
  combine_rows(pair_.p->gram, point.x.support, point.x.values, p, next_.along.data());
  const double squared = point.x.dot(next_.along.data());
  if (!(squared > 1e-13 * onto_p_.one_norm() * onto_p_.one_norm())) return false;
  const double scale = 1 / std::sqrt(squared);
  for (double& weight : point.x.values) weight *= scale;
  combine_rows(*pair_.by_p, point.x.support, point.x.values, pair_.q->count(), column_.data());
  point.converged = onto_q_.solve(column_.data());
  point.y.support = onto_q_.support();
  point.y.values = onto_q_.weights();
  point.cos_squared = onto_q_.captured();
  combine_rows(*pair_.by_q, point.y.support, point.y.values, p, next_.gradient.data());
  for (Int i = 0; i < p; ++i) next_.along[i] *= scale;
  if (pair_.polar > 0) turn_to_polar();
  const double rho = point.cos_squared;
  for (Int i = 0; i < p; ++i) next_.gradient[i] -= rho * next_.along[i];
  return std::isfinite(rho);
}

/// From next_'s projection onto R and the cuts, to that onto the polar of R and the cuts.
void GramAscent::turn_to_polar() {
  GramPoint& point = next_.point;
  double* projection = next_.gradient.data();
  const Int p = pair_.p->count();
  point.cos_squared = 1 - point.cos_squared;
  for (Int i = 0; i < p; ++i) projection[i] = next_.along[i] - projection[i];
  for (Int k = 0; k < point.y.size(); ++k) {
    if (point.y.support[k] < pair_.polar) continue;
    const double weight = point.y.values[k];
    const double* normal = (*pair_.by_q)[point.y.support[k]];
    point.cos_squared += 2 * weight * weight;
    for (Int i = 0; i < p; ++i) projection[i] += 2 * weight * normal[i];
  }
}

/// Moves there if that is higher. next_ is then the point before.
bool GramAscent::try_target() {
  if (!project_target()) return false;
  if (!(next_.point.cos_squared < now_.point.cos_squared * (1 - 2 * kEpsilon))) return false;
  std::swap(now_, next_);
  same_faces_ = now_.point.x.support == next_.point.x.support &&
                now_.point.y.support == next_.point.y.support;
  return true;
}

bool GramAscent::try_weights(const Weights& x) {
  combine_rows(pair_.p->gram, x.support, x.values, pair_.p->count(), target_.data());
  return try_target();
}

bool GramAscent::stationary() const {
  const double* gradient = now_.gradient.data();
  const Indices& support = now_.point.x.support;
  return std::all_of(support.begin(), support.end(),
                     [&](Int i) { return gradient[i] <= kFlatSlope; }) &&
         std::all_of(gradient, gradient + pair_.p->count(),
                     [](double slope) { return slope >= -kFlatSlope; });
}

bool GramAscent::gradient_step() {
  const double safe = 1 / (pair_.ceiling - now_.point.cos_squared);
  for (double length = std::max(step_length_, safe);; length = std::max(length / 4, safe)) {
    for (Int i = 0; i < pair_.p->count(); ++i) {
      target_[i] = now_.along[i] - length * now_.gradient[i];
    }
    if (try_target()) break;
    if (length == safe) return false;
  }
  // <Δu, Δu> / <Δu, Δ gradient>
  const auto change = [&](const std::vector<double>& after, const std::vector<double>& before) {
    const auto weighted = [&](const Weights& x) {
      return x.dot(after.data()) - x.dot(before.data());
    };
    return weighted(now_.point.x) - weighted(next_.point.x);
  };
  const double curvature = change(now_.gradient, next_.gradient);
  step_length_ = curvature > 0 ? change(now_.along, next_.along) / curvature
                               : 3 * std::max(step_length_, safe);
  step_length_ = std::min(step_length_, kLongestGradientStep * safe);
  return true;
}

/// On the two faces ρ = x'Fx / x'Ax, with F = C'B⁻¹C. Factorises F - ρA + (Ax)(Ax)', which is
/// definite near a strict local maximum. Returns the number of good pivots, or -1.
Int GramAscent::factorise_face() {
  const Indices& xs = now_.point.x.support;
  const Indices& ys = now_.point.y.support;
  const Int p = now_.point.x.size();
  const Int q = now_.point.y.size();
  const Int offset = round_up(q, kBlock);
  factor_.zeros(q, offset + p + 1);
  for (Int j = 0; j < q; ++j) {
    for (Int l = j; l < q; ++l) factor_[j][l] = pair_.q->gram[ys[j]][ys[l]];
    for (Int i = 0; i < p; ++i) factor_[j][offset + i] = (*pair_.by_q)[ys[j]][xs[i]];
  }
  if (factorise(factor_, q, offset + p) < q) return -1;
  gram_of_columns(factor_, q, offset, p + 1, hessian_);
  for (Int i = 0; i < p && pair_.polar > 0; ++i) {  // F is A less that, but for the cuts
    double* row = hessian_[i];
    for (Int l = i; l < p; ++l) row[l] = pair_.p->gram[xs[i]][xs[l]] - row[l];
    for (const Int j : ys) {
      const double* normal = (*pair_.by_q)[j];
      for (Int l = i; l < p && j >= pair_.polar; ++l) row[l] += 2 * normal[xs[i]] * normal[xs[l]];
    }
  }
  const double rho = now_.point.cos_squared;
  for (Int i = 0; i < p; ++i) {
    const double along = hessian_[i][p] = now_.along[xs[i]];
    for (Int l = i; l < p; ++l) {
      hessian_[i][l] += along * now_.along[xs[l]] - rho * pair_.p->gram[xs[i]][xs[l]];
    }
  }
  return factorise(hessian_, p, p + 1);
}

bool GramAscent::face_step(bool at_rest) {
  const Weights& x = now_.point.x;
  const Int good = factorise_face();
  const bool saddle = good < x.size();
  if (good < 0 || saddle != at_rest) return false;
  // The column of the bad pivot gives a direction of negative curvature; the last, Newton's point.
  solution_.assign(x.size(), 0);
  for (Int i = 0; i < good; ++i) solution_[i] = hessian_[i][good];
  kernels().back_substitute(hessian_.data(), hessian_.stride(), good, solution_.data());
  if (saddle) solution_[good] = -1;
  double along = 0;
  double largest = 0;
  for (Int i = 0; i < x.size(); ++i) {
    along += solution_[i] * now_.along[x.support[i]];
    largest = std::max(largest, std::abs(solution_[i]));
  }
  for (Int i = 0; i < x.size(); ++i) {
    solution_[i] = saddle ? (solution_[i] - along * x.values[i]) / largest
                          : solution_[i] / along - x.values[i];
  }
  for (const double share : {1.0, 0.25, -0.25, 0.02, -0.02}) {
    if (!saddle && share < 0) break;
    proposal_ = x;
    for (Int i = 0; i < x.size(); ++i) proposal_.values[i] += share * solution_[i];
    if (try_weights(proposal_)) return true;
  }
  return false;
}

bool GramAscent::runs_roughly(Int least_rays) {
  const Int rays = pair_.p->count() + pair_.q->count();
  if (pair_.polar > 0 || !pair_.q->independent || rays < least_rays) return false;
  if (!rough_bound_) rough_.bind(pair_);
  rough_bound_ = true;
  return true;
}

const GramPoint* GramAscent::finish_rough(Int start) {
  rough_.read(start, guess_);
  if (guess_.x.size() == 0) return nullptr;
  const Weights& x = guess_.x;
  combine_rows(pair_.p->gram, x.support, x.values, pair_.p->count(), target_.data());
  return climb_from_target(&guess_);
}

const GramPoint* GramAscent::climb_from_farthest(Int starts, bool thorough) {
  best_.cos_squared = kInfinity;
  const auto keep = [&](const GramPoint* point) {
    if (point != nullptr && point->cos_squared < best_.cos_squared) best_ = *point;
  };
  if (runs_roughly(thorough ? kRaysToRace : kRaysToRunRoughly)) {
    rough_.start_from_generators(farthest(starts));
    rough_.race();
    for (Int k = 0; k < rough_.starts() && best_.cos_squared >= least_; ++k) {
      rough_.settle(k, least_ - kRoughResolution);
      keep(finish_rough(k));
    }
    // Near 0, single precision does not see which generators are far.
    if (best_.cos_squared < 1 - kRoughResolution) return &best_;
  }
  // A start that lies in Q has no slope, so then the next is tried.
  Int tried = 0;
  for (const Int i : Indices(farthest(kAscentStarts))) {
    if (tried++ >= (thorough ? starts : 1) && best_.cos_squared < 1 - kInsideSinSquared) break;
    target_.assign(pair_.p->gram[i], pair_.p->gram[i + 1]);
    keep(climb_from_target());
    if (best_.cos_squared < least_) break;
  }
  return best_.cos_squared < kInfinity ? &best_ : nullptr;
}

const GramPoint* GramAscent::climb(const Weights& x, const GramPoint* rival) {
  const bool has_rival = rival != nullptr && rival->x.size() > 0;
  if (has_rival && rival->cos_squared < 1 - kRoughResolution && x.size() > 0 &&
      runs_roughly(kRaysToRunRoughly)) {
    rough_.start_from(x);
    rough_.settle(0);
    rough_.read(0, guess_);
    const Weights& known = rival->x;
    combine_rows(pair_.p->gram, known.support, known.values, pair_.p->count(), target_.data());
    if (guess_.cos_squared > rival->cos_squared + kRoughResolution) return nullptr;
    if (guess_.x.dot(target_.data()) > kSameMaximum) return nullptr;
    return finish_rough(0);
  }
  combine_rows(pair_.p->gram, x.support, x.values, pair_.p->count(), target_.data());
  return climb_from_target();
}

const GramPoint* GramAscent::climb_from_residual(const Weights& x, const Weights& y) {
  const Grid<double>& c = *pair_.by_q;
  const Int p = pair_.p->count();
  combine_rows(pair_.p->gram, x.support, x.values, p, target_.data());
  kernels().combine_rows(c.data(), c.stride(), y.support.data(), y.values.data(), y.size(), p,
                         target_.data(), -1, target_.data());
  return climb_from_target();
}

const GramPoint* GramAscent::climb(const Vector& direction) {
  const GramCone& p = *pair_.p;
  if (direction.size() == 0) return nullptr;
  for (Int i = 0; i < p.count(); ++i) {
    target_[i] = p.scale[i] * kernels().f64.dot(p.rows[i], direction.data(), p.dim);
  }
  return climb_from_target();
}

const GramPoint* GramAscent::climb_from_target(const GramPoint* guess) {
  onto_p_.start(pair_.p->gram, pair_.p->count(), pair_.p->lines);
  onto_q_.start(pair_.q->gram, pair_.q->count(), pair_.q->lines);
  if (guess != nullptr) {
    const auto seed = [](GramNnls& solver, const Weights& weights, Int lines) {
      for (Int k = 0; k < weights.size(); ++k) {
        if (weights.support[k] >= lines) solver.seed(weights.support[k], weights.values[k]);
      }
    };
    seed(onto_p_, guess->x, pair_.p->lines);
    seed(onto_q_, guess->y, pair_.q->lines);
  }
  now_.point.cos_squared = kInfinity;
  if (!try_target()) return nullptr;
  same_faces_ = guess != nullptr;
  step_length_ = 0;
  const int first_inverse_step =
      guess != nullptr ? kFirstInverseStepAfterRoughAscent : kFirstInverseStep;
  bool on_face_step = false;
  bool inverse_helps = true;
  int patience = 0;
  int next_face_step = 0;
  int pause = 1;
  for (int step = 0; step < kMostGramSteps; ++step) {
    const double rho = now_.point.cos_squared;
    if (rho < least_ || rho > pair_.ceiling - kInsideSinSquared) break;
    ++work_->iterations;
    const bool mixture = now_.point.x.size() > 1;
    const bool at_rest = stationary();
    const bool moving_mixture = mixture && !at_rest;
    if (moving_mixture && same_faces_ && step >= next_face_step) {
      on_face_step = face_step(false);
      if (on_face_step) continue;
      pause = std::min(2 * pause, kMostGramSteps);
      next_face_step = step + pause;
    }
    const bool settled_on_faces = on_face_step && same_faces_;
    on_face_step = false;
    if (moving_mixture && inverse_helps && step >= first_inverse_step && rho < kInverseBelow) {
      inverse_helps = try_weights(inverse_.run(now_.point, ++patience, least_, work_->iterations));
      same_faces_ = true;
      next_face_step = 0;
    } else if (at_rest || !gradient_step()) {
      // A mixture at rest may be a saddle, unless the step to it has shown that it is not.
      if (!mixture || settled_on_faces || !face_step(true)) break;
    }
  }
  return &now_.point;
}

}  // namespace conedist::detail
