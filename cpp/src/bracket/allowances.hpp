// Upper ends from numbers that are proved, with the rounding of the last formula allowed for.
#pragma once

#include <cmath>

#include "cones/shape.hpp"

namespace conedist::detail {

/// At least π/2 + arcsin(sine), or else π.
inline double obtuse_angle_of(double sine) {
  return sine < 1 ? kRightAngle + std::asin(sine) + kArcError : kPi;
}

/// At least the acute angle with this cos².
inline double acute_angle_of(double cos_squared) {
  return std::atan2(std::sqrt(1 - cos_squared), std::sqrt(cos_squared)) + kArcError;
}

/// By how much the angle from a unit vector to a cone may be too small, beside the `rounding` that
/// the projection reports. An upper end that is such an angle adds this.
/// The weights of the projection, at unit length, sum to at most `weights`.
double projection_error(Int dim, double weights);
/// The same for any projection onto a cone, from its condition number, which may take work.
double projection_error(const Shape& cone);

}  // namespace conedist::detail
