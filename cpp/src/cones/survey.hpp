// Arrays of any floating type as callers hold them, and a quick look at one.
#pragma once

#include "conedist/conedist.hpp"
#include "kernels/kernels.hpp"

namespace conedist::detail {

struct GivenRows {
  const void* entries;
  Int count, dim;
  Int entry_size;  // 2, 4 or 8 bytes
};

Cone cone_of(const GivenRows& rows);

/// About the least cosine between a row and the sum of the unit rows. If it is positive, the cone
/// is at least so far from holding a line. NaN if there may be no cone at all: an entry is not
/// finite, or no row is of a moderate length.
double least_lean(const GivenRows& rows);

}  // namespace conedist::detail
