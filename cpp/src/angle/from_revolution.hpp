// Θ(Rev(φ, b), Q) for a subspace or a polyhedral cone Q.
#pragma once

#include "cones/polyhedral.hpp"
#include "cones/revolution.hpp"
#include "cones/subspace.hpp"

namespace conedist::detail {

Bracket revolution_to_subspace(const Revolution& p, const Subspace& q);

/// Narrows the bracket, which stays valid if the time runs out.
void revolution_to_polyhedral(const Revolution& p, const Polyhedral& q, const Request& request,
                              Bracket& bracket);

/// The case of that in which the axis lies in Q, whose unit generators are given.
void revolution_from_inside(const Revolution& p, const Matrix& h, const Request& request,
                            Bracket& bracket);

}  // namespace conedist::detail
