// Θ(P, Q) for two polyhedral cones, of which one at least is given by inequalities.
#pragma once

#include "bracket/bracket.hpp"

namespace conedist::detail {

/// Each cone is a Polyhedral or an Inequalities. The bracket stays valid if a checkpoint throws.
void solve_with_inequalities(const Shape& p, const Shape& q, const Request& request,
                             Bracket& bracket);

}  // namespace conedist::detail
