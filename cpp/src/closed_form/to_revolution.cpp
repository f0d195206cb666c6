#include "bracket/allowances.hpp"
#include "closed_form/closed_form.hpp"

namespace conedist::detail {

void to_revolution(const Shape& p, const Revolution& q, Bracket& bracket) {
  const auto* same = p.as<Revolution>();
  if (same != nullptr && same->half_angle() <= q.half_angle() && same->axis() == q.axis()) {
    return bracket.cap_by_definition(p);
  }
  const Nearest opposite = p.nearest_or_bound(-q.axis());
  Nearest found = q.nearest(opposite.v);
  found.rounding += opposite.rounding;
  bracket.allow_for(opposite);
  bracket.raise(opposite.v, found);
  const double upper = opposite.attained ? found.angle : kPi - opposite.angle - q.half_angle();
  bracket.cap(upper + projection_error(p));
  if (!opposite.attained) bracket.stop(Status::size_limit);
}

}  // namespace conedist::detail
