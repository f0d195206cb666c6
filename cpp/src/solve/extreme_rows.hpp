// The generators of a polyhedral cone that matter.
#pragma once

#include "cones/polyhedral.hpp"

namespace conedist::detail {

/// The ascending numbers of some generators that generate the cone, and of which none can be
/// spared. In a pointed cone that is the first generator on each extreme ray. In one with lines it
/// is one generator for each extreme ray of the cone modulo its lines, and for d dimensions of
/// lines from d + 1 to 2d of the generators that lie in them.
Indices extreme_rows(const Polyhedral& cone);

}  // namespace conedist::detail
