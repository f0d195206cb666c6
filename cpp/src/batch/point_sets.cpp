#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "batch/batch.hpp"

namespace conedist::detail {

// A row of c is dropped as soon as some row of d is nearer than the farthest so far. The search
// starts where the last one ended, since neighbouring rows tend to be neighbouring points.
double directed_set_distance(const MatrixView& c, const MatrixView& d) {
  double farthest = 0;
  Int j = 0;
  for (Int i = 0; i < c.rows(); ++i) {
    checkpoint();
    double nearest = kInfinity;
    for (Int tried = 0; tried < d.rows(); ++tried) {
      double length = (c.row(i) - d.row(j)).norm();
      if (!is_moderate(length)) length = careful_length(row_of(c, i) - row_of(d, j));
      nearest = std::min(nearest, length);
      if (nearest <= farthest) break;
      if (++j == d.rows()) j = 0;
    }
    farthest = std::max(farthest, nearest);
  }
  return farthest;
}

}  // namespace conedist::detail
