// Two pointed cones by their inner products: the first choice where the screen fails.
#pragma once

#include "cones/polyhedral.hpp"
#include "local/gram_obtuse.hpp"
#include "solve/steps.hpp"

namespace conedist::detail {

/// Narrows the bracket on the angle of a pair, whose second cone is that of `q`.
/// Returns false if the angle is too near 0, π/2 or π to be settled by inner products.
bool solve_by_products(const GramPair& pair, const Polyhedral& q, const Request& request,
                       Steps& steps, GramObtuse& obtuse, Bracket& bracket);

}  // namespace conedist::detail
