#include "solve/projector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "conedist/error.hpp"

namespace conedist::detail {

void BatchProjector::bind(const Polyhedral& cone, bool with_gram, Wanted wanted) {
  cone_ = &cone;
  wanted_ = wanted;
  generators_.clear();
  for (Int j = 0; j < count(); ++j) generators_.push_back(cone.row<double>(j));
  error_ = product_error<double>(cone.dim()) + dot_error(cone.dim());
  residual_.resize(cone.dim());
  best_.reset();
  led_.reset();
  heights_.clear();
  passed_over_ = factorised_ = 0;
  gram_ = with_gram ? &cone.gram<double>() : nullptr;
  if (gram_ == nullptr) return;
  greedy_.bind(*gram_, count(), cone.dim());
  in_blocks_ = BlockNnls::suits(*gram_, count(), cone.dim());
  if (in_blocks_) blocks_.bind(*gram_, cone.gram<float>(), count());
}

Int BatchProjector::block_size(const Polyhedral& cone) {
  return std::clamp<Int>(kEntriesAtOnce / std::max(cone.count(), cone.dim()), 1, kTargetsAtOnce);
}

Vector BatchProjector::unit_target(Int target) const {
  Vector unit = vector_of(targets_->rows[target], cone_->dim());
  for (double& entry : unit) entry *= targets_->scale[target];
  return unit;
}

/// out[i][j] = scale[i] <rows[i], unit generator j>, padded. A null scale is 1. The rows of the
/// targets may have their products already.
void BatchProjector::unit_products(const double* const* rows, const double* scale, Int vectors,
                                   Grid<double>& out) {
  const Int q = count();
  out.reshape(vectors, q);
  Targets known = *targets_;
  if (rows != known.rows || known.products == nullptr) {
    const bool few = vectors < kFewTargets;
    if (few) {
      cross_in_bands(generators_.data(), q, rows, vectors, cone_->dim(), false, turned_);
    } else {
      cross_in_bands(rows, vectors, generators_.data(), q, cone_->dim(), false, out);
    }
    known.products = few ? turned_.data() : out.data();
    known.row_step = few ? 1 : out.stride();
    known.generator_step = few ? turned_.stride() : 1;
  }
  const double* lengths = &cone_->scale()[0];
  for (Int i = 0; i < vectors; ++i) {
    const double* from = known.products + i * known.row_step;
    const double factor = scale != nullptr ? scale[i] : 1;
    double* to = out[i];
    if (from == to) {
      for (Int j = 0; j < q; ++j) to[j] *= factor * lengths[j];
    } else if (known.generator_step == 1) {
      for (Int j = 0; j < q; ++j) to[j] = from[j] * (factor * lengths[j]);
    } else {
      for (Int j = 0; j < q; ++j) to[j] = from[j * known.generator_step] * (factor * lengths[j]);
    }
    if (q % kBlock != 0) std::fill(to + q, to + round_up(q, kBlock), 0.0);
  }
}

void BatchProjector::project(const Targets& targets, const Receiver& receive) {
  if (targets.count == 0) return;
  if (wanted_ == Wanted::least && best_ == 0.0) {
    passed_over_ += targets.count;
    return;
  }
  targets_ = &targets;
  receive_ = &receive;
  unit_products(targets.rows, targets.scale, targets.count, cosines_);
  order_targets();
  if (gram_ != nullptr) {
    project_with_gram();
    return;
  }
  // The vectors of a block take their rounds together, so a likely winner goes ahead of them.
  const double first = selective() ? nearest_[order_[0]] : 0;
  const bool leads =
      selective() && (!led_ || (wanted_ == Wanted::least ? first > *led_ : first < *led_));
  if (leads) {
    led_ = first;
    project_in_rounds(order_.data(), 1);
  }
  project_in_rounds(order_.data() + (leads ? 1 : 0), targets.count - (leads ? 1 : 0));
}

void BatchProjector::project_with_gram() {
  Int waiting[kLanes];
  Int vectors = 0;
  for (const Int target : order_) {
    if (loses_at_once(target)) continue;
    if (!in_blocks_ || kernels().first_largest(cosines_[target], count(), kCosineOfCopy) >= 0) {
      project_greedily(target);
      continue;
    }
    waiting[vectors++] = target;
    if (vectors == kLanes) project_in_lanes(waiting, std::exchange(vectors, 0));
  }
  if (vectors > 0) project_in_lanes(waiting, vectors);
}

void BatchProjector::project_greedily(Int target) {
  greedy_.start(cosines_[target]);
  if (run_greedy(true)) finish(target, greedy_);
}

void BatchProjector::project_in_lanes(const Int* targets, Int vectors) {
  const double* cosines[kLanes] = {};
  for (Int lane = 0; lane < vectors; ++lane) cosines[lane] = cosines_[targets[lane]];
  blocks_.guess(cosines, vectors);
  for (Int lane = 0; lane < vectors; ++lane) {
    blocks_.start(lane);
    if (best_ && (loses_at_once(targets[lane]) || loses(blocks_.trial()))) continue;
    if (blocks_.solve()) {
      finish(targets[lane], blocks_);
    } else {
      project_greedily(targets[lane]);
    }
  }
}

// Let s be the slopes on the support, with their rounding, and M the inverse of its Gram matrix.
// The best point of its span is within "drift" = sqrt(|M|) |s| of Hy. So a slope below minus the
// drift is negative there too, and if all are, that point is the projection. It captures drift²
// more than y does.
void BatchProjector::finish(Int target, SupportSolver& solver) {
  const Trial trial = solver.trial();
  if (trial.size == 0) {
    if (!settle_polar(target)) settle_by_factorisation(target);
    return;
  }
  double reach = 1;
  double captured = 0;
  double squares = 0;
  double lightest = kInfinity;
  for (Int k = 0; k < trial.size; ++k) {
    const Int j = trial.support[k];
    reach += trial.weights[k];
    lightest = std::min(lightest, trial.weights[k]);
    captured += trial.weights[k] * (trial.cosines[j] + trial.slopes[j]);
    squares += trial.slopes[j] * trial.slopes[j];
    trial.slopes[j] = -1;
  }
  std::fill(trial.slopes + trial.count, trial.slopes + round_up(trial.count, kBlock), -1.0);
  const double norm = solver.inverse_norm();
  const double misfit = std::sqrt(squares) + kSlopeRounding * reach;
  const bool sound = norm < kLargestInverseNorm;
  const bool angle_only = wanted_ != Wanted::weights && wanted_ != Wanted::direction;
  // The support spans the space, and its true weights are positive too.
  const bool inside = sound && trial.size == cone_->dim() && lightest > norm * misfit;
  if (inside && angle_only) {
    settle(target, 0);
    return;
  }
  const double drift = std::sqrt(norm) * misfit;
  const double level = -(drift + error_ * reach);
  const bool clear = kernels().first_largest(trial.slopes, trial.count, level) < 0;

  std::optional<double> angle;
  const double least = kLeastGramSide * reach * reach;
  if (inside) {
    angle = 0;
  } else if (sound && clear && drift * drift < kEpsilon * reach * reach &&
             std::min(captured, 1 - captured) > least * least) {
    angle = captured < 0.5 ? std::acos(std::sqrt(captured)) : std::asin(std::sqrt(1 - captured));
  }
  if (angle && angle_only) {
    settle(target, *angle);
    return;
  }
  found_.support.assign(trial.support, trial.support + trial.size);
  found_.weights.assign(trial.weights, trial.weights + trial.size);
  const std::optional<Sides> sides =
      sound ? correct(target, solver, residual_.data()) : std::nullopt;
  if (sides && (clear || sides->sine == 0 || level_slopes_vanish(trial, level, sides->sine))) {
    settle(target, angle ? *angle : std::atan2(sides->sine, sides->cosine));
  } else {
    settle_by_factorisation(target, angle);
  }
}

/// A vector that is clearly in the polar cone is nearest to a generator. That settles its angle
/// unless it is near π.
bool BatchProjector::settle_polar(Int target) {
  found_.support.clear();
  found_.weights.clear();
  const double* c = cosines_[target];
  const Int nearest = std::max_element(c, c + count()) - c;
  if (!(c[nearest] < -error_ && 1 + c[nearest] > kLeastGramSide)) return false;
  found_.angle = std::acos(c[nearest]);
  if (wanted_ == Wanted::direction) found_.direction = cone_->generator(nearest);
  deliver(target);
  return true;
}

// The corrected seminormal equations, on the mixture in found_. The residual is updated and not
// computed again, so that it ends orthogonal to the support relative to its own length.
std::optional<BatchProjector::Sides> BatchProjector::correct(Int target, SupportSolver& solver,
                                                             double* residual) {
  const Kernels& kernel = kernels();
  const Int n = cone_->dim();
  const auto size = static_cast<Int>(found_.support.size());
  const Int* support = found_.support.data();
  const double* scale = &cone_->scale()[0];
  const auto subtract = [&](const std::vector<double>& weights) {
    for (Int k = 0; k < size; ++k) {
      kernel.combine(generators_[support[k]], n, 1, n, &weights[k], -scale[support[k]], residual);
    }
  };
  const double* row = targets_->rows[target];
  const double factor = targets_->scale[target];
  for (Int i = 0; i < n; ++i) residual[i] = row[i] * factor;
  subtract(found_.weights);
  support_slopes_.resize(size);
  for (int pass = 0;; ++pass) {
    if (pass == kMostCorrections) return {};
    for (Int k = 0; k < size; ++k) {
      support_slopes_[k] = scale[support[k]] * kernel.f64.dot(generators_[support[k]], residual, n);
    }
    corrections_ = support_slopes_;
    solver.apply_inverse(corrections_.data());
    for (Int k = 0; k < size; ++k) found_.weights[k] += corrections_[k];
    subtract(corrections_);
    const double squared_shift = kernel.f64.dot(support_slopes_.data(), corrections_.data(), size);
    if (squared_shift <= kSettledShift * kSettledShift) break;
  }
  double captured = 0;
  double weight_sum = 0;
  for (Int k = 0; k < size; ++k) {
    double& weight = found_.weights[k];
    if (!(weight > kNegativeWeight)) return {};
    if (weight < kRoundedWeight) weight = 0;
    captured += weight * cosines_[target][support[k]];
    weight_sum += weight;
  }
  const double cosine = std::sqrt(captured);
  if (!(cosine > 0 && weight_sum < kMostCancellation * cosine)) return {};
  const double sine = std::sqrt(kernel.f64.dot(residual, residual, n));
  return Sides{sine > kNoResidual ? sine : 0, cosine};
}

bool BatchProjector::level_slopes_vanish(const Trial& trial, double level, double sine) {
  for (Int j = 0; j < trial.count; ++j) {
    if (trial.slopes[j] <= level) continue;
    const double product = kernels().f64.dot(generators_[j], residual_.data(), cone_->dim());
    if (!(product * cone_->scale()[j] <= kNoSlope * sine)) return false;
  }
  return true;
}

void BatchProjector::settle(Int target, double angle) {
  found_.angle = angle;
  if (wanted_ == Wanted::direction && angle == 0) {
    found_.direction = unit_target(target);
  } else if (wanted_ == Wanted::direction) {
    const Int n = cone_->dim();
    Vector& sum = found_.direction;
    sum.setZero(n);
    for (std::size_t k = 0; k < found_.support.size(); ++k) {
      const Int j = found_.support[k];
      kernels().combine(generators_[j], n, 1, n, &found_.weights[k], cone_->scale()[j], sum.data());
    }
    sum /= std::sqrt(kernels().f64.dot(sum.data(), sum.data(), n));
  }
  deliver(target);
}

/// An angle that is known stays, so that its bits do not depend on what else is wanted.
void BatchProjector::settle_by_factorisation(Int target, std::optional<double> angle) {
  ++factorised_;
  Nnls solver(cone_->doubles(), &cone_->scale());
  if (found_.support.size() > kSmallSupport) solver.reset(found_.support);
  Nearest nearest = nearest_in(solver, unit_target(target));
  if (!solver.converged()) fail(ErrorCode::numerical, "a projection did not converge");
  found_.angle = angle.value_or(nearest.angle);
  found_.direction = std::move(nearest.v);
  found_.support = solver.support();
  found_.weights.assign(solver.weights().data(), solver.weights().data() + found_.support.size());
  deliver(target);
}

void BatchProjector::deliver(Int target) {
  if (selective()) raise_bar(found_.angle);
  (*receive_)(target, found_);
}

}  // namespace conedist::detail
