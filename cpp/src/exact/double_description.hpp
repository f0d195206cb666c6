// The generators of {v : <a, v> >= 0 for all normals a}, by the double description method of
// Motzkin and others, in exact arithmetic.
//
// It starts from the whole space, and adds one inequality at a time. While some line crosses the
// new hyperplane, that line becomes a ray, and the other generators slide along it into the
// hyperplane. Otherwise the rays on the wrong side go, and each edge that crosses gives a new one.
// Two rays share an edge exactly when no third lies on all the hyperplanes that both lie on.
#pragma once

#include <optional>
#include <vector>

#include "exact/integer_vector.hpp"

namespace conedist::detail {

/// A basis of the cone's lines, and one vector for each extreme ray of the rest.
struct ExactGenerators {
  std::vector<IntegerVector> lines, rays;
  /// Whether a ray missed a hyperplane by no more than rounding would. Then some may be as good as
  /// combinations of the others.
  bool near_misses = false;
};

/// Takes the normals in their order. Gives up once there are more than `most_rays`.
std::optional<ExactGenerators> double_description(const std::vector<IntegerVector>& normals,
                                                  Index dim, Index most_rays);

}  // namespace conedist::detail
