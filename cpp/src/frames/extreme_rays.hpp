// The generators of a pointed cone that the others do not generate.
#pragma once

#include <optional>

#include "base/linalg.hpp"

namespace conedist::detail {

/// The unit rays that are no combination of the others, or nothing if they are more than `limit`.
std::optional<Matrix> extreme_rays(const Matrix& rays, Int limit,
                                   double tolerance = kRankTolerance);

/// Some of a cone's generators, and an angle within which their cone holds all of it.
struct EnoughRows {
  Indices rows;
  double slack = 0;
};
/// The extreme ones of some unit rows; or all, where few could be dropped. Nothing, if that is more
/// than `limit`, or the cone is so near to holding a line that dropping a row could move it.
std::optional<EnoughRows> enough_rows(const Matrix& rows, Int limit);

}  // namespace conedist::detail
