// min(Θ(P, Q), π/2) for polyhedral cones by any description: which reductions are tried, and in
// which order. The lower end always comes from projections onto the cones as they were given.
#pragma once

#include "bracket/bracket.hpp"
#include "cones/inequalities.hpp"

namespace conedist::detail {

/// A cone by its generators, to within an angle. Null if they are too many to list.
struct Generated {
  const Polyhedral* cone = nullptr;
  double slack = 0;
};
/// For a Polyhedral, or an Inequalities other than the whole space.
Generated generated(const Shape& cone);

/// The unit vector of a cone that is nearest to a direction, without a conversion.
Nearest nearest_as_given(const Shape& cone, const Vector& direction);

/// Raises a bracket on Θ(P, Q) by the unit vector of P that is nearest to a direction, if there is
/// a direction.
void offer_direction(const Shape& p, const Shape& q, const Vector& direction, Bracket& bracket);

/// Each cone is a Polyhedral or an Inequalities. The lower end may exceed π/2. If the time or the
/// budget runs out, that is the status.
Bracket solve_up_to_right_angle(const Shape& p, const Shape& q, const Request& request);

}  // namespace conedist::detail
