// Each generator's projection on another cone, with the weights that make it.
#pragma once

#include <string>

#include "conedist/conedist.hpp"
#include "cones/polyhedral.hpp"

namespace conedist::detail {

/// The cone as a polyhedral one. Throws, with the given name, if it has no generators.
const Polyhedral& with_generators(const Cone& cone, const std::string& name);

/// The Explanation, for unit generators, that goes with a result for Θ(P, Q).
Explanation mixtures_of(const Polyhedral& p, const Shape& q, const AngleResult& result,
                        const Options& options);

}  // namespace conedist::detail
