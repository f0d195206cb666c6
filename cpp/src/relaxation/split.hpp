// Cutting a piece of P in two, where the relaxation mixes distant directions.
#pragma once

#include <vector>

#include "cones/frame.hpp"

namespace conedist::detail {

/// Two cones whose union is the piece. `moments` is the relaxation's stand-in for ww', with w the
/// weights of the lines and then the rays. The piece has more than one direction.
std::vector<Frame> split(const Frame& piece, const Matrix& moments);

// Where rays nearly cancel, unit vectors need huge weights and proofs huge multipliers. The
// direction that is left when they cancel, added as a ray, cures both.

/// Pieces whose union is this one, cut at such a direction; none if the rays do not nearly cancel.
std::vector<Frame> split_if_shallow(const Frame& piece);
/// The same cone, with such directions as further rays.
Matrix with_deep_rays(const Matrix& rays);

}  // namespace conedist::detail
