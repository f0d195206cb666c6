#pragma once

#include "search/search.hpp"

namespace conedist::detail {

/// Upper bounds from the residuals of a complete scan.
void certify_residuals(Pair& pair, const Scan& scan);

}  // namespace conedist::detail
