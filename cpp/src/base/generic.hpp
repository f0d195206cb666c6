#pragma once

#include <cstdint>

#include "base/linalg.hpp"

namespace conedist::detail {

/// One of a fixed sequence of unit vectors that share no symmetry with any cone.
inline Vector generic_direction(Int dim, Int number) {
  std::uint64_t state = number;
  Vector direction(dim);
  for (double& entry : direction) {
    state = state * 6364136223846793005U + 1442695040888963407U;  // Knuth's generator
    entry = static_cast<double>(state >> 32) - 0x1p31 + 0.5;
  }
  return direction.normalized();
}

}  // namespace conedist::detail
