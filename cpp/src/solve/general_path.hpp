// Θ(P, Q) in coordinates, with orthogonal factorisations: the path for any two polyhedral cones.
#pragma once

#include <cstdint>

#include "cones/polyhedral.hpp"
#include "proof/branching.hpp"

namespace conedist::detail {

enum class Steps : std::uint8_t { all, residual_certificate };

/// Narrows the bracket, and keeps what it holds. If the time or the budget runs out, it sets the
/// status.
void solve_in_coordinates(const Polyhedral& p, const Polyhedral& q, Steps steps,
                          const Request& request, BranchAndBound& tree, Bracket& bracket);

}  // namespace conedist::detail
