// min(Θ(P, Q), π/2) for P by its generators and Q by its normals. It is π/2 less the smallest angle
// between P and R = -cone(normals), whose polar is Q. The ascent, the sweeps and the branching are
// those of two cones of generators, with |Proj_Q u|² = |u|² - |Proj_R u|².
#pragma once

#include "bracket/bracket.hpp"
#include "cones/inequalities.hpp"

namespace conedist::detail {

/// Narrows a bracket whose upper end is at most π/2.
void solve_against_normals(const Polyhedral& p, const Inequalities& q, const Request& request,
                           Bracket& bracket);

}  // namespace conedist::detail
