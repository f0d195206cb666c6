// From the generators of a cone to those of its dual {v : <g, v> >= 0 for all g}. Read one way that
// lists the facets of a cone, and read the other, the extreme rays of a cone of inequalities.
//
// For integers the list is exact. For doubles, which may have been measured, the rank is decided in
// floating point, as everywhere else, and the list comes with a bound on how far its cone is off.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "exact/integer_vector.hpp"
#include "frames/frame.hpp"

namespace conedist::detail {

/// kConversionLimits, for a message.
std::string past_conversion_limits();

struct DualGenerators {
  /// The rays, then the lines, and then the lines again with the other sign. None if the dual is
  /// {0}.
  Matrix rows;
  /// The list is that of generators that have been moved by up to this.
  double moved = 0;
  /// How far a row, at unit length, may be from the true one.
  double error = 0;
  /// The angle by which the cone of the list may differ, for rays that are left out.
  double pruned = 0;
  Int lines = 0;
};

/// For rows that are not zero, and the frame of their cone. Nothing, if that is past the limits.
std::optional<DualGenerators> dual_generators(const Matrix& rows, const Frame& frame,
                                              ConversionLimits limits);

/// A basis of the dual's lines, and one vector for each of its extreme rays.
struct ExactDual {
  std::vector<IntegerVector> lines, rays;
};

/// For rows that are not zero, of which the first `two_sided` stand for their opposites too.
/// Nothing, if that is past the limits.
std::optional<ExactDual> exact_dual(const std::vector<IntegerVector>& rows, Int two_sided, Int dim,
                                    ConversionLimits limits);

}  // namespace conedist::detail
