// Ways to bound min(Θ, π/2) by an angle that the steps for generators can prove. Each returns a
// result of its own, also if the time or the budget runs out. Its upper end holds for the
// cones that were given, and its u is only near a far direction of P.
#pragma once

#include <optional>

#include "bracket/bracket.hpp"
#include "cones/inequalities.hpp"

namespace conedist::detail {

/// Θ itself.
AngleResult between_generators(const Polyhedral& p, const Polyhedral& q, const Request& request);

AngleResult generators_to_normals(const Polyhedral& p, const Inequalities& q,
                                  const Request& request);

/// Up to π/2, Θ(P, Q) = Θ(Q*, P*), and the normals generate those. Neither is the whole space.
AngleResult between_normals(const Inequalities& p, const Inequalities& q, const Request& request);

/// With more coordinates s, the inequalities Fu + Ns / stiffness >= 0 have independent normals, and
/// so known rays. Their cone holds P, at s = 0. Against Q with any s, its angle falls to Θ as the
/// stiffness grows, but gets harder to prove. Nothing, if the normals are too many.
std::optional<AngleResult> by_lifting(const Inequalities& p, const Polyhedral& q, double stiffness,
                                      const Request& request);

}  // namespace conedist::detail
