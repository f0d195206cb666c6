// The steps that narrow the bracket of a polyhedral pair, cheapest first. Each has its own file.
#pragma once

#include "polyhedral/pair.hpp"

namespace conedist::detail {

/// The projection of every generator of P onto Q.
struct Scan {
  Vector angles;
  Matrix nearest;    // row i: the unit vector of Q nearest to g_i
  Matrix residuals;  // row i: g_i minus a point of Q, to within `error`
  double error = 0;
};

/// The paper's Algorithm 2: the farthest generator gives a lower bound.
Scan scan_generators(Pair& pair);
/// Upper bounds from the residuals of the scan.
void certify_residuals(Pair& pair, const Scan& scan);
/// Solves the pair if Θ > π/2; otherwise proves Θ <= π/2.
void solve_obtuse(Pair& pair);
/// Finds a unit vector of P in the polar cone of Q, if there is one.
void find_right_angle(Pair& pair);
/// Climbs from a unit vector of P to a local maximum of the angle.
void ascend(Pair& pair, Vector u);
/// Semidefinite bounds, and branching where they do not close the bracket.
void branch_and_bound(Pair& pair);
/// The paper's Algorithm 1.
void run_kelley(Pair& pair, const Scan& scan);

}  // namespace conedist::detail
