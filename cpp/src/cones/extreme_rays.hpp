// The generators of a pointed cone that the others do not generate.
#pragma once

#include <optional>

#include "base/linalg.hpp"

namespace conedist::detail {

/// The rays that are no combination of the others, or nothing if they are more than `limit`.
std::optional<Matrix> extreme_rays(const Matrix& rays, Index limit,
                                   double tolerance = kRankTolerance);

}  // namespace conedist::detail
