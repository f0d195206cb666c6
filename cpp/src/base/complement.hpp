#pragma once

#include "base/linalg.hpp"

namespace conedist::detail {

/// Orthonormal rows that span the orthogonal complement of the given orthonormal ones. Throws
/// std::length_error if they would not fit in memory.
Matrix complement(const MatrixView& basis);

/// The most entries of such a matrix.
constexpr Int kLargestComplement = 50'000'000;

}  // namespace conedist::detail
