#include <algorithm>

#include "closed_form/closed_form.hpp"

namespace conedist::detail {

Bracket to_revolution(const Shape& p, const Revolution& q) {
  const auto* same = p.as<Revolution>();
  if (same != nullptr && same->half_angle() <= q.half_angle() && same->axis() == q.axis()) {
    return contained(p);
  }
  const Nearest opposite = p.nearest_or_bound(-q.axis());
  Bracket bracket = attained_at(opposite.v, q);
  bracket.allow_for(opposite);
  bracket.lower = std::max(0.0, bracket.lower - opposite.rounding);
  if (!opposite.attained) {
    bracket.upper = kPi - opposite.angle - q.half_angle() + formula_error(p.dim());
    bracket.status = Status::size_limit;
  }
  return bracket;
}

}  // namespace conedist::detail
