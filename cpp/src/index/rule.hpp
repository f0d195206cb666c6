// What a search ranks by, and how its value follows from the two angles of a pair.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "solve/dispatch.hpp"

namespace conedist::detail {

/// From the query to the other cone, and back.
using Angles = std::array<double, 2>;

/// Dis_r; or the reduced angle from the query's generators; or Θ(query, cone) if it is `directed`.
struct Rule {
  double r = 2;
  std::optional<Reduction> reduction;
  bool directed = false;
  /// That of the search's options.
  double tol = 0;

  /// How many of the two angles count.
  [[nodiscard]] int ways() const { return reduction || directed ? 1 : 2; }
  [[nodiscard]] double value(Angles angles) const {
    return ways() == 1 ? angles[0] : combine(angles[0], angles[1], r);
  }

  /// At most the value that would be computed, from lower bounds on the true angles. A proved angle
  /// is at least its upper end less `tol`, and a generator's angle needs no proof.
  [[nodiscard]] double least_value(Angles bounds) const {
    const double give = (reduction ? 0 : tol) + kValueError;
    return value({std::max(0.0, bounds[0] - give), std::max(0.0, bounds[1] - give)});
  }
};

}  // namespace conedist::detail
