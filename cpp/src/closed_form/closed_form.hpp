// The pairs that need no search over P: two subspaces, and those with a revolution cone. Each
// function narrows a bracket, which stays valid if the time runs out.
#pragma once

#include "bracket/bracket.hpp"
#include "cones/inequalities.hpp"
#include "cones/revolution.hpp"
#include "cones/subspace.hpp"

namespace conedist::detail {

/// The largest principal angle, or π/2 if P has the greater dimension.
void between_subspaces(const Subspace& p, const Subspace& q, bool witness, Bracket& bracket);

/// Any P against a revolution cone: the farthest unit vector of P is the one nearest to -b.
void to_revolution(const Shape& p, const Revolution& q, Bracket& bracket);

void revolution_to_subspace(const Revolution& p, const Subspace& q, Bracket& bracket);

void revolution_to_polyhedral(const Revolution& p, const Polyhedral& q, const Request& request,
                              Bracket& bracket);
void revolution_to_inequalities(const Revolution& p, const Inequalities& q, const Request& request,
                                Bracket& bracket);

/// The case of generators in which the axis lies in Q.
void solve_by_inradius(const Revolution& p, const Polyhedral& q, const Request& request,
                       Bracket& bracket);

/// Bounds Θ for an axis in Q by the nearest of Q's normals, each good to `slack`, and returns it.
Vector cap_by_nearest_facet(const Revolution& p, const Polyhedral& normals, double slack,
                            Bracket& bracket);

}  // namespace conedist::detail
