// Where rays nearly cancel, unit vectors need huge weights and proofs huge multipliers. The
// direction that is left when they cancel, added as a ray, cures both.
#pragma once

#include <vector>

#include "cones/frame.hpp"

namespace conedist::detail {

/// Cones whose union is this one, cut at such directions until they are deep or too many.
std::vector<Frame> deep_parts(const Frame& cone);
/// The same cone, with such directions as further rays.
Matrix with_deep_rays(const Matrix& rays);

}  // namespace conedist::detail
