#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "batch/batch.hpp"

namespace conedist::detail {

// A row of c is dropped as soon as some row of d is nearer than the farthest so far. The search
// starts where the last one ended, since neighbouring rows tend to be neighbouring points.
double directed_set_distance(const MatrixView& c, const MatrixView& d) {
  double farthest = 0;
  Index j = 0;
  Vector difference(c.cols());
  for (Index i = 0; i < c.rows(); ++i) {
    checkpoint();
    double nearest = kInfinity;
    for (Index tried = 0; tried < d.rows(); ++tried) {
      for (Index k = 0; k < c.cols(); ++k) difference[k] = c(i, k) - d(j, k);
      nearest = std::min(nearest, careful_length(difference));
      if (nearest <= farthest) break;
      if (++j == d.rows()) j = 0;
    }
    farthest = std::max(farthest, nearest);
  }
  return farthest;
}

}  // namespace conedist::detail
