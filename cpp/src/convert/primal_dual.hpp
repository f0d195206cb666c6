// The extreme rays of K = {v : <a, v> >= 0}, where they are few and the normals many, by the
// primal-dual method of Bremner, Fukuda and Marzetta.
//
// It keeps some rays of K, and the exact facets of their cone. A facet that the normals do not
// imply leads to another ray. Once they imply all, K lies in that cone, so the list is complete.
// For measured normals that check allows for rounding, which would split each ray of an exact list
// into very many. For exact ones, floating point only suggests the list, and integers confirm it.
#pragma once

#include <optional>
#include <vector>

#include "convert/conversion.hpp"
#include "exact/integer_vector.hpp"

namespace conedist::detail {

/// Nothing, if K holds a line, or has far more facets on the way than there are normals.
std::optional<DualGenerators> primal_dual(const std::vector<IntegerVector>& normals, Int dim);
/// Also nothing, if floating point has suggested a wrong list.
std::optional<ExactDual> exact_primal_dual(const std::vector<IntegerVector>& normals, Int dim);

}  // namespace conedist::detail
