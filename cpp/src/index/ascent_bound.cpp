#include "index/ascent_bound.hpp"

#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/transpose.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

/// c[j][i] is the inner product of extreme ray i of P with ray j of Q, at unit length.
void unit_products(const Polyhedral& p, const GramCone& q, Products<float> products,
                   std::vector<float>& scale, Grid<float>& c) {
  const Indices& of_p = p.gram_cone()->positions;
  const auto count = static_cast<Int>(of_p.size());
  const bool all = count == p.count();
  scale.resize(count);
  for (Int i = 0; i < count; ++i) scale[i] = static_cast<float>(p.scale()[of_p[i]]);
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
      to[i] = from[of_p[i] * products.p_step] * (own * scale[i]);
    }
  }
}

}  // namespace

bool AscentBound::applies(const Polyhedral& cone) {
  return cone.has_gram_at_once() && cone.gram_cone() != nullptr;
}

bool AscentBound::raise(const Polyhedral& p, const Polyhedral& q, const Rule& rule, Int starts,
                        double enough, Angles& angles) {
  rows_.clear();
  p.list_rows(rows_);
  q.list_rows(rows_);
  cross_in_bands(&rows_[p.count()], q.count(), rows_.data(), p.count(), p.dim(), false, products_);
  const Products<float> products{products_.data(), 1, products_.stride()};
  const Polyhedral* cones[2] = {&p, &q};
  for (int way = 0; way < rule.ways(); ++way) {
    const GramCone& to = *cones[1 - way]->gram_cone();
    RoughAscent& ascent = ascents_[way];
    unit_products(*cones[way], to, way == 0 ? products : products.reversed(), scale_,
                  ascent.products(*cones[way]->gram_cone(), to));
    ascent.form();
    ascent.start_from_generators(ascent.farthest_from_span(starts));
    ascent.race();
  }
  const double error = product_error<float>(p.dim());
  for (double lead = kFirstLead;;) {
    bool settled = true;
    Angles seeming = angles;
    for (int way = 0; way < rule.ways(); ++way) {
      settled &= ascents_[way].climb(0, kPassesPerLook);
      const double cos_squared = std::clamp(ascents_[way].cos_squared(0), 0.0, 1.0);
      seeming[way] = std::max(seeming[way], std::acos(std::sqrt(cos_squared)));
    }
    const double seems = rule.least_value(seeming);
    if (!settled && !(seems > enough + lead)) continue;
    for (int way = 0; way < rule.ways(); ++way) {
      const double angle = ascents_[way].least_angle(0, error) - cones[1 - way]->slack();
      angles[way] = std::max(angles[way], angle);
    }
    const double proved = rule.least_value(angles);
    if (settled || proved > enough) return settled;
    lead = seems - proved;
  }
}

}  // namespace conedist::detail
