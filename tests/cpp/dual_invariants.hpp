// What must hold where a cone is given by inequalities, checked against reference.hpp.
#pragma once

#include <string>

#include "samples.hpp"

namespace conedist::testing {

/// Takes the rows of two polyhedral samples as generators and as normals, in all four mixes, and
/// solves Θ and the largest angle. Each witness must lie in its cone and reach the lower end, and
/// no pair of points may pass the upper end. Returns a line for each broken promise.
std::string broken_dual_promises(const Sample& p, const Sample& q, const Options& options = {});

}  // namespace conedist::testing
