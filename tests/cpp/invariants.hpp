// What must hold for any pair of cones, checked against reference.hpp.
#pragma once

#include <string>

#include "samples.hpp"

namespace conedist::testing {

/// Solves Θ(P, Q) by every method, and alone and in a batch. Each witness must lie in its cone and
/// have the reported angle, and no upper bound may be below a witness or a random point of P.
/// Returns a line for each broken promise, so an empty text is a pass.
std::string broken_promises(const Sample& p, const Sample& q, Options options = {});

}  // namespace conedist::testing
