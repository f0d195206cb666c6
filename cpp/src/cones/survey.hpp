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

struct Survey {
  /// About the least cosine between a row and the sum of the unit rows. If it is positive, the cone
  /// is at least so far from holding a line.
  double lean;
  /// The largest magnitude of an entry.
  double peak;
};
/// Both are NaN if there may be no cone at all, or a row is of an extreme size.
Survey survey(const GivenRows& rows);

}  // namespace conedist::detail
