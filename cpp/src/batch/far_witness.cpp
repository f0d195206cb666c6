#include "batch/far_witness.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/blocked.hpp"
#include "base/transpose.hpp"
#include "solve/dispatch.hpp"

namespace conedist::detail {
namespace {

/// Sweeps in each direction between two looks at the distance.
constexpr int kSweepsPerLook = 3;
/// The estimate has to be this far beyond the limit before a proof of it is tried.
constexpr double kFirstLead = 1e-3;

/// c[j][i] is the inner product of the unit generator `of_p[i]`, or i, with the frame's generator
/// j.
void unit_products(const Polyhedral& p, const Indices* of_p, const GramCone& q,
                   Products<float> products, std::vector<float>& scale, Grid<float>& c) {
  const Int count = of_p != nullptr ? static_cast<Int>(of_p->size()) : p.count();
  const bool all = count == p.count();
  scale.resize(count);
  for (Int i = 0; i < count; ++i) scale[i] = static_cast<float>(p.scale()[all ? i : (*of_p)[i]]);
  const bool turned = all && products.p_step != 1 && q.positions.back() == q.count() - 1;
  if (turned) transpose_into(products.data, products.p_step, count, q.count(), c);
  for (Int j = 0; j < q.count(); ++j) {
    const float* from = turned ? c[j] : products.data + q.positions[j] * products.q_step;
    const auto own = static_cast<float>(q.scale[j]);
    float* to = c[j];
    if (turned || (all && products.p_step == 1)) {
      for (Int i = 0; i < count; ++i) to[i] = from[i] * (own * scale[i]);
      continue;
    }
    for (Int i = 0; i < count; ++i) {
      to[i] = from[(all ? i : (*of_p)[i]) * products.p_step] * (own * scale[i]);
    }
  }
}

}  // namespace

double FarWitness::least_distance(double forward, double backward) const {
  return combine(std::max(0.0, forward - give_), std::max(0.0, backward - give_), r_);
}

FarWitness::Found FarWitness::search(const Polyhedral& p, const Polyhedral& q,
                                     Products<float> products, Int starts, double enough) {
  for (const bool backward : {false, true}) {
    const Polyhedral& from = backward ? q : p;
    const GramCone& to = *(backward ? p : q).gram_cone();
    RoughAscent& descent = descents_[backward ? 1 : 0];
    unit_products(from, &from.gram_cone()->positions, to, backward ? products.reversed() : products,
                  scale_, descent.products(*from.gram_cone(), to));
    descent.form();
    descent.start_from_generators(descent.farthest_from_span(starts));
    descent.race();
  }
  const auto estimate = [](const RoughAscent& descent) {
    return std::acos(std::sqrt(std::clamp(descent.cos_squared(0), 0.0, 1.0)));
  };
  const double error = product_error<float>(p.dim());
  bool settled[2] = {};
  double lead = kFirstLead;
  while (true) {
    for (int k = 0; k < 2; ++k) settled[k] = settled[k] || descents_[k].climb(0, kSweepsPerLook);
    const bool ended = settled[0] && settled[1];
    const double seems = least_distance(estimate(descents_[0]), estimate(descents_[1]));
    if (!ended && !(seems > enough + lead)) continue;
    const double proved =
        least_distance(descents_[0].least_angle(0, error), descents_[1].least_angle(0, error));
    if (ended || proved > enough) return {proved, ended};
    lead = seems - proved;
  }
}

// With (B + εI)⁻¹ = L'⁻¹L⁻¹ of trace τ, the projection of a generator onto the span has the squared
// length c'B⁻¹c <= |L⁻¹c|² / (1 - ετ). An error d in c changes |L⁻¹c| by at most √τ |d|, and the
// rounding of the product is like an error of q + 2 roundings in each entry of c.
double FarWitness::least_generator_angle(const Polyhedral& p, const Polyhedral& q,
                                         Products<float> products, Reduction reduction) {
  const GramCone& frame = *q.gram_cone();
  if (!frame.independent) return 0;
  const FloatGram& narrow = frame.floats(room_, true);
  const Int count = frame.count();
  double trace = 0;
  for (Int j = 0; j < count; ++j) trace += narrow.inverse[j][j];
  if (!(2 * kIndependentRidge * trace < 0.5)) return 0;
  const double roundings = static_cast<double>(count + 4) * std::numeric_limits<float>::epsilon();
  const double error =
      std::sqrt(trace * static_cast<double>(count)) * (product_error<float>(p.dim()) + roundings);
  const double growth = (1 + roundings) / std::sqrt(1 - 2 * kIndependentRidge * trace);

  c_.zeros(count, p.count());
  unit_products(p, nullptr, frame, products, scale_, c_);
  reduced_.reshape(count, p.count());
  const Grid<float>& root = narrow.inverse_root;
  kernels().f32.product({root.data(), root.stride(), 1, count, count, Triangle::lower}, c_.data(),
                        c_.stride(), p.count(), reduced_.data());
  squares_.assign(p.count(), 0);
  for (Int j = 0; j < count; ++j) {
    const float* row = reduced_[j];
    for (Int i = 0; i < p.count(); ++i) squares_[i] += row[i] * row[i];
  }
  const auto angle = [&](double squared) {
    return std::acos(std::min(1.0, growth * (std::sqrt(squared) + error)));
  };
  double sum = 0;
  if (reduction == Reduction::mean) {
    for (const float squared : squares_) sum += angle(squared) / static_cast<double>(p.count());
  } else {
    const auto [least, most] = std::minmax_element(squares_.begin(), squares_.end());
    sum = angle(reduction == Reduction::max ? *least : *most);
  }
  return std::max(0.0, sum - kBoundMargin);
}

}  // namespace conedist::detail
