// The structure of a polyhedral cone: its lines and its pointed part.
#pragma once

#include "base/linalg.hpp"

namespace conedist::detail {

/// The point of least norm in the convex hull of some rows.
struct HullPoint {
  Vector weights;
  double distance = 0;
  /// The unit vector along that point, or zero.
  Vector direction;
};
/// With `rays`, that many of the last rows span a cone, which is added to the hull of the others.
HullPoint nearest_in_hull(const Matrix& rows, Int rays = 0);

/// The cone as span(lines) + cone(rays), the second part pointed and orthogonal to the first.
struct Frame {
  Matrix lines;  // orthonormal
  Matrix rays;   // unit
  /// At most dist(0, conv rays): a unit vector of the cone has weights that sum to 1 / depth or
  /// less.
  double depth = kInfinity;
  /// The unit vector along which the rays have that depth, if it is known.
  Vector axis{};
};

/// The generators of such a cone: the rays, the lines, and the lines again with the other sign.
Matrix with_lines(const MatrixView& rays, const MatrixView& lines);

/// The least <ray, direction>, or 0: a depth for these rays, if the direction has unit length.
double depth_along(const Matrix& rays, const Vector& direction);

/// Generators within `negligible` of the lines are dropped.
Frame frame_of(const Matrix& generators, double negligible = kNegligibleRay);

}  // namespace conedist::detail
