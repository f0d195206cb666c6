#pragma once

#include "local/coordinate_steps.hpp"

namespace conedist::detail {

/// The paper's Algorithm 1.
void run_kelley(Pair& pair, const Scan& scan);

}  // namespace conedist::detail
