// Upper ends from the residuals of P's generators, each projected exactly.
#pragma once

#include "local/coordinate_steps.hpp"
#include "local/gram_pair.hpp"

namespace conedist::detail {

/// After a complete scan in coordinates.
void certify_residuals(Pair& pair, const Scan& scan);
/// For cones with their rows, and no lines. It projects in Gram arithmetic.
void certify_residuals(const GramPair& pair, const Request& request, Bracket& bracket);

}  // namespace conedist::detail
