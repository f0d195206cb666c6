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
  /// The least length of what the lines leave of a unit generator that has become a ray.
  double shortest = 1;
};

/// The generators of such a cone: the rays, the lines, and the lines again with the other sign.
Matrix with_lines(const MatrixView& rays, const MatrixView& lines);

/// A depth for unit rays: their least inner product with a unit direction, less its rounding; or 0.
double depth_along(const Matrix& rays, const Vector& direction);

/// Generators within `negligible` of the lines are dropped.
Frame frame_of(const Matrix& generators, double negligible = kNegligibleRay);

}  // namespace conedist::detail
