// The steps in coordinates that look for the farthest unit vector of P. Each has its own file.
#pragma once

#include "local/pair.hpp"

namespace conedist::detail {

/// The projection of every generator of P onto Q.
struct Scan {
  Vector angles;
  Matrix nearest;    // row i: the unit vector of Q nearest to g_i
  Matrix residuals;  // row i: g_i minus a point of Q, to within `error`
  double error = 0;
};

/// The paper's Algorithm 2: the farthest generator gives a lower bound. If it is stopped, the
/// generators that it has not reached have negative angles.
void scan_generators(Pair& pair, Scan& scan);
/// Solves the pair if Θ > π/2; otherwise proves Θ <= π/2.
void solve_obtuse(Pair& pair);
/// Finds a unit vector of P in the polar cone of Q, if there is one.
void find_right_angle(Pair& pair);
/// Climbs from a unit vector of P to a local maximum of the angle.
void ascend(Pair& pair, Vector u);

}  // namespace conedist::detail
