// The generators of a pointed cone that the others do not generate.
#pragma once

#include <optional>
#include <vector>

#include "base/linalg.hpp"

namespace conedist::detail {

struct GramCone;

/// Some of a cone's generators, in their order, and an angle within which their cone holds all of
/// it.
struct EnoughRows {
  Indices rows;
  double slack = 0;
};

/// The unit rays that are no combination of the others, or nothing if they are more than `limit`.
std::optional<EnoughRows> extreme_rows(const Matrix& rays, Int limit,
                                       double tolerance = kRankTolerance);
/// Those rays themselves.
std::optional<Matrix> extreme_rays(const Matrix& rays, Int limit,
                                   double tolerance = kRankTolerance);
/// For a cone that knows its depth, and the heights of its rays along any multiple of an axis.
EnoughRows extreme_rows(const GramCone& cone, const std::vector<double>& heights);

/// The extreme ones of some unit rows; or all, where few could be dropped. Nothing, if that is more
/// than `limit`, or the cone is so near to holding a line that dropping a row could move it.
std::optional<EnoughRows> enough_rows(const Matrix& rows, Int limit);

}  // namespace conedist::detail
