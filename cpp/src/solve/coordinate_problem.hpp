// Any two polyhedral cones, in coordinates and with orthogonal factorisations.
#pragma once

#include "cones/polyhedral.hpp"
#include "solve/steps.hpp"

namespace conedist::detail {

/// Narrows the bracket, by the steps or by Kelley's loop.
void solve_in_coordinates(const Polyhedral& p, const Polyhedral& q, const Request& request,
                          Steps& steps, Bracket& bracket);

}  // namespace conedist::detail
