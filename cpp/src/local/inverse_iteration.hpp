// Near π/2 gradient steps crawl, and inverse iteration is quick: the next x minimises
//
//   |Proj_Q Gx|² + s |Gx|² - 2 <u, Gx>   over x >= 0,
//
// for the last unit vector u and a small shift s > 0. With the ProjectionForm that is a
// least-squares problem in (x, t) whose matrix never changes, so its factor is only updated.
#pragma once

#include <cstdint>

#include "local/gram_pair.hpp"

namespace conedist::detail {

/// A workspace for one thread.
class InverseIteration {
 public:
  void bind(const GramPair& pair);
  /// Iterates from a point until the supports have stayed the same for `patience` steps, or cos² is
  /// below `least`. Returns the weights of the highest point on the way, and adds to `steps`.
  const Weights& run(const GramPoint& start, int patience, double least, std::int64_t& steps);

 private:
  bool prepare();
  void seed(const GramPoint& start);
  double read_solution();

  GramPair pair_{};
  bool prepared_ = false;
  ProjectionForm form_;
  GramNnls solver_;
  Indices before_;
  std::vector<double> scale_, right_, along_, last_along_;
  Weights x_, best_;
};

}  // namespace conedist::detail
