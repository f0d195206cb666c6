#pragma once

#include "base/limits.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// Orthonormal rows that span the orthogonal complement of the given orthonormal ones. Throws
/// std::length_error if they would not fit in memory.
Matrix complement(const MatrixView& basis);

}  // namespace conedist::detail
