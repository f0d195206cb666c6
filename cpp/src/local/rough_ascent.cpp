#include "local/rough_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/blocked.hpp"
#include "base/transpose.hpp"
#include "base/tuning.hpp"
#include "projection/longest_projection.hpp"

namespace conedist::detail {
namespace {

constexpr float kHuge = 1e30F;

}  // namespace

Grid<float>& RoughAscent::products(const GramCone& p, const GramCone& q) {
  p_ = &p;
  q_ = &q;
  c_.zeros(q.count(), p.count());
  return c_;
}

void RoughAscent::bind(const GramPair& pair) {
  Grid<float>& c = products(*pair.p, *pair.q);
  for (Int j = 0; j < q_->count(); ++j) {
    std::transform((*pair.by_q)[j], (*pair.by_q)[j] + p_->count(), c[j],
                   [](double entry) { return static_cast<float>(entry); });
  }
  form();
}

// With B = LL' and E = L⁻¹C, the blocks of K are E'E, B⁻¹ and L'⁻¹E. Going through E keeps the
// rounding to the root of B's condition number.
void RoughAscent::form() {
  const Int p = p_->count();
  const Int q = q_->count();
  const FloatGram& own = p_->floats(own_, false);
  const FloatGram& other = q_->floats(other_, true);
  const Int width = c_.stride();
  const Int t_width = other.inverse.stride();
  const auto product = kernels().f32.product;
  const Grid<float>& root = other.inverse_root;
  checkpoint(p * q * (p + 2 * q) / (2 * kMatrixSpeedup));
  reduced_.reshape(q, p);
  tx_.zeros(round_up(q, kBlock), p);
  xx_.zeros(round_up(p, kBlock), p);
  xt_.zeros(round_up(p, kBlock), q);
  const Int columns = round_up(p, kBlock);
  product({root.data(), root.stride(), 1, q, q, Triangle::lower}, c_.data(), width, columns,
          reduced_.data());
  product({root.data(), 1, root.stride(), q, q, Triangle::upper}, reduced_.data(), width, columns,
          tx_.data());
  product({reduced_.data(), 1, width, p, q, Triangle::none}, reduced_.data(), width, columns,
          xx_.data());
  transpose_into(tx_.data(), width, q, p, xt_);

  // The padding stays at zero, and so does the t of a line.
  diagonal_.assign(width, std::numeric_limits<float>::infinity());
  lengths_.assign(t_width, 0);
  floor_.assign(width + t_width, 0);
  for (Int i = 0; i < p; ++i) diagonal_[i] = std::max(xx_[i][i], 1e-6F);
  for (Int j = q_->lines; j < q; ++j) lengths_[j] = -1 / other.inverse[j][j];
  std::fill_n(floor_.begin(), p_->lines, -kHuge);
  room_.resize(2 * (width + t_width));
  chosen_.resize(width + t_width);
  slopes_.resize(t_width);
  quotient_ = {xx_.data(),          xt_.data(),          tx_.data(),      other.inverse.data(),
               own.gram.data(),     diagonal_.data(),    lengths_.data(), floor_.data(),
               round_up(p, kBlock), round_up(q, kBlock), width,           t_width,
               room_.data(),        chosen_.data()};
}

void RoughAscent::make_room(Int starts) {
  states_.zeros(starts, 4 * quotient_.x_stride + 2 * quotient_.t_stride);
  runs_.clear();
}

QuotientPoint& RoughAscent::add_start() {
  const Int length = quotient_.x_stride + quotient_.t_stride;
  float* z = states_[starts()];
  float* slope = z + 2 * length;
  runs_.push_back({{z, z + length, slope, slope + quotient_.x_stride, kHuge, 1, 0, -1}});
  return runs_.back().point;
}

/// Gives a new start the t of its vector's projection onto Q. From t = 0 the first passes would
/// carry it far, often to another maximum than its own.
void RoughAscent::project(QuotientPoint& point) {
  const Int q = q_->count();
  column_.assign(q_->gram.stride(), 0);
  for (Int i = 0; i < p_->count(); ++i) {
    if (point.z[i] == 0) continue;
    for (Int j = 0; j < q; ++j) column_[j] += point.z[i] * c_[j][i];
  }
  onto_q_.start(q_->gram, q, q_->lines);
  onto_q_.solve(column_.data());
  float* t = point.z + quotient_.x_stride;
  for (Int j = 0; j < q; ++j) t[j] = std::max(0.0F, static_cast<float>(-onto_q_.gradient()[j]));
}

// A single start may go to any maximum.
void RoughAscent::start_from_generators(const Indices& generators) {
  make_room(static_cast<Int>(generators.size()));
  for (const Int i : generators) {
    QuotientPoint& point = add_start();
    point.z[i] = 1;
    if (generators.size() > 1) project(point);
  }
}

const Indices& RoughAscent::farthest_from_span(Int count) {
  order_.resize(p_->count());
  std::iota(order_.begin(), order_.end(), 0);
  count = std::min(count, p_->count());
  std::partial_sort(order_.begin(), order_.begin() + count, order_.end(), [&](Int a, Int b) {
    return std::pair(diagonal_[a], a) < std::pair(diagonal_[b], b);
  });
  order_.resize(count);
  return order_;
}

void RoughAscent::start_from(const Weights& x) {
  make_room(1);
  float* z = add_start().z;
  const double scale = 1 / x.one_norm();
  for (Int k = 0; k < x.size(); ++k) {
    z[x.support[k]] = std::max(static_cast<float>(scale * x.values[k]), floor_[x.support[k]]);
  }
  project(runs_[0].point);
}

// The first round is taken in halves, so that it has a gain too.
bool RoughAscent::climb(Int start, Int passes) {
  Run& run = runs_[start];
  QuotientPoint& point = run.point;
  const Int order = quotient_.p + quotient_.q;
  while (passes > 0 && !run.settled) {
    const double before = point.value;
    const Int round = std::min<Int>(
        passes, point.passes < kRoughRoundPasses ? kRoughRoundPasses / 2 : kRoughRoundPasses);
    passes -= round;
    checkpoint(round * order * order / 8);
    kernels().lower_quotient(quotient_, point, static_cast<int>(round));
    if (!(point.value < kHuge)) {
      point.value = kHuge;
      run.settled = true;
    } else if (before < kHuge) {
      const double gain = std::abs(before - point.value) / static_cast<double>(round);
      run.gain = std::max(gain, kGainMemory * run.gain);
      run.settled = run.gain < kSettledGain ||
                    point.passes >= kLeastRoughPasses + kRoughPassesPerVariable * order;
    }
  }
  return run.settled;
}

void RoughAscent::settle(Int start, double enough) {
  for (bool settled = false; !settled && !(cos_squared(start) < enough);) {
    settled = climb(start, kRoughRoundPasses);
  }
}

// A start stays in the race while a few more rounds at its pace would take it to the lead.
void RoughAscent::race() {
  const Int passes =
      round_up((quotient_.p + quotient_.q) / kVariablesPerRacePass, kRoughRoundPasses);
  const double horizon = kRoundsOfHope * static_cast<double>(passes);
  const auto have_met = [&](const QuotientPoint& a, const QuotientPoint& b) {
    return kernels().f32.dot(a.z, b.along, quotient_.p) >
           kStartsMet * std::sqrt(a.squared * b.squared);
  };
  for (bool moving = true; moving && starts() > 1;) {
    for (Int k = 0; k < starts(); ++k) climb(k, passes);
    std::sort(runs_.begin(), runs_.end(), [](const Run& a, const Run& b) {
      return std::pair(a.point.value, a.point.z) < std::pair(b.point.value, b.point.z);
    });
    const double lead = cos_squared(0);
    auto kept = runs_.begin();
    moving = false;
    for (const Run& run : runs_) {
      const auto met = [&](const Run& better) { return have_met(run.point, better.point); };
      if (run.point.value - horizon * run.gain > lead + kRoughTie) continue;
      if (std::any_of(runs_.begin(), kept, met)) continue;
      moving |= !run.settled && lead >= kRightAngleRho;
      *kept++ = run;
    }
    runs_.erase(kept, runs_.end());
  }
}

// The slope of z'Kz in t is B⁻¹(Cx + t), which is the weights y of the projection where t is least.
void RoughAscent::read(Int start, GramPoint& point) {
  const QuotientPoint& end = runs_[start].point;
  const float* t = end.z + quotient_.x_stride;
  const double scale = 1 / std::sqrt(end.squared);
  point.x.clear();
  point.y.clear();
  point.cos_squared = end.value;
  if (end.value == kHuge || !std::isfinite(scale)) return;
  for (Int i = 0; i < p_->count(); ++i) {
    if (end.z[i] > floor_[i] && end.z[i] != 0) point.x.add(i, scale * end.z[i]);
  }
  kernels().quotient_slopes(quotient_, end, slopes_.data());
  for (Int j = q_->lines; j < q_->count(); ++j) {
    if (t[j] == 0 && slopes_[j] > 0) point.y.add(j, scale * slopes_[j]);
  }
}

// The bound is that of longest_projection. For independent generators its y are the slopes, of
// either sign. Otherwise those are loose, and a projection in Gram arithmetic takes their place.
double RoughAscent::least_angle(Int start, double error) {
  read(start, point_);
  const Weights& x = point_.x;
  const Int p = p_->count();
  const Int q = q_->count();
  if (x.size() == 0) return 0;
  const double gram_error = product_error<double>(p_->dim) + 2 * dot_error(p + q);
  image_.resize(std::max(p_->gram.stride(), q_->gram.stride()));
  combine_rows(p_->gram, x.support, x.values, p, image_.data());
  const double squared = x.dot(image_.data()) - gram_error * x.one_norm() * x.one_norm();

  // The weights are rounded to single precision once more, and the products summed in double.
  const double raised = (error + std::numeric_limits<float>::epsilon()) * x.one_norm();
  float* weights = room_.data();
  std::fill_n(weights, quotient_.x_stride, 0.0F);
  for (Int k = 0; k < x.size(); ++k) weights[x.support[k]] = static_cast<float>(x.values[k]);
  column_.assign(q_->gram.stride(), 0);
  for (Int j = 0; j < q; ++j) {
    column_[j] = kernels().f32.dot(c_[j], weights, quotient_.p) + raised;
  }

  Weights& y = point_.y;
  y.clear();
  if (q_->independent) {
    const double scale = 1 / std::sqrt(runs_[start].point.squared);
    for (Int j = 0; j < q; ++j) y.add(j, scale * slopes_[j]);
  } else {
    onto_q_.start(q_->gram, q);
    onto_q_.solve(column_.data());
    y = {onto_q_.support(), onto_q_.weights()};
  }
  const double length = longest_projection(q_->gram, q, column_.data(), y.support, y.values,
                                           gram_error, q_->depth, image_.data());
  const double cosine = length / std::sqrt(squared) * (1 + 8 * kEpsilon);
  return cosine < 1 ? std::max(0.0, std::acos(cosine) - q_->slack) : 0;
}

}  // namespace conedist::detail
