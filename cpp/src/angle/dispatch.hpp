// One angle, and one distance, between cones of any kinds.
#pragma once

#include "angle/bracket.hpp"

namespace conedist::detail {

/// Throws if an option, the exponent of Dis_r, or a pair of dimensions is not valid.
void require_valid(const Options& options);
void require_exponent(double r);
void require_same_space(const Shape& p, const Shape& q);

Bracket angle_of(const Shape& p, const Shape& q, const Request& request);
AngleResult result_of(const Cone& p, const Cone& q, const Options& options, Master* master);

/// Dis_r from Θ(P, Q) and Θ(Q, P).
double combine(double forward, double backward, double r);
Bounds angle_bounds(const Bracket& bracket);
Bounds distance_bounds(const Bracket& forward, const Bracket& backward, double r);
Bounds distance_of(const Shape& p, const Shape& q, double r, const Request& request);

}  // namespace conedist::detail
