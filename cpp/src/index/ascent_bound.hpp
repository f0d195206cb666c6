// Lower bounds on the two angles of a pair from a rough ascent, which stops once they are large
// enough. Unlike the bounds from sketches, they reach the mixtures of generators.
#pragma once

#include <vector>

#include "index/rule.hpp"
#include "local/rough_ascent.hpp"

namespace conedist::detail {

/// A workspace for one thread.
class AscentBound {
 public:
  /// Whether a reduced cone can take part.
  static bool applies(const Polyhedral& cone);
  /// Raises the angles, from so many starts, until their least value exceeds `enough`. Returns
  /// whether the ascent came to its end first, so that they are probably the true ones.
  bool raise(const Polyhedral& p, const Polyhedral& q, const Rule& rule, Int starts, double enough,
             Angles& angles);

 private:
  RoughAscent ascents_[2];
  std::vector<const float*> rows_;
  Grid<float> products_;
  std::vector<float> scale_;
};

}  // namespace conedist::detail
