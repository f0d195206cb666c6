#include "batch/generator_angles.hpp"

#include <algorithm>
#include <numeric>

namespace conedist::detail {

double GeneratorAngles::reduced() const {
  if (reduction_ == Reduction::min) return *std::min_element(angles_.begin(), angles_.end());
  if (reduction_ == Reduction::max) return *std::max_element(angles_.begin(), angles_.end());
  return std::accumulate(angles_.begin(), angles_.end(), 0.0) / static_cast<double>(angles_.size());
}

// Without products, the projector forms them.
double GeneratorAngles::between(const Polyhedral& p, const Polyhedral& q, const double* products,
                                Int p_step, Int q_step) {
  if (p.same_rows(q)) return 0;
  const Wanted wanted = reduction_ == Reduction::min   ? Wanted::least
                        : reduction_ == Reduction::max ? Wanted::greatest
                                                       : Wanted::angle;
  projector_.bind(q, q.has_gram(), wanted);
  rows_.clear();
  for (Int i = 0; i < p.count(); ++i) rows_.push_back(p.row<double>(i));
  // A generator that is passed over keeps an angle that cannot win.
  angles_.assign(p.count(), reduction_ == Reduction::min ? kInfinity : 0);
  const Int block = BatchProjector::block_size(q);
  for (Int first = 0; first < p.count(); first += block) {
    const double* known = products != nullptr ? products + first * p_step : nullptr;
    const Int count = std::min(block, p.count() - first);
    projector_.project({&rows_[first], &p.scale()[first], count, known, p_step, q_step},
                       [&](Int i, const Projected& found) { angles_[first + i] = found.angle; });
  }
  return reduced();
}

double GeneratorAngles::between(const Polyhedral& p, const Shape& q) {
  if (const auto* polyhedral = q.as<Polyhedral>()) return between(p, *polyhedral, nullptr, 0, 0);
  angles_.clear();
  for (Int i = 0; i < p.count(); ++i) {
    checkpoint();
    angles_.push_back(q.nearest(p.generator(i)).angle);
  }
  return reduced();
}

}  // namespace conedist::detail
