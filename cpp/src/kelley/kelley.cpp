// Kelley's cutting planes. F_Q is convex, and each subgradient v gives the cut F_Q(u) >= <v, u>.
// The scan supplies the first cuts and the first point.
#include "kelley/kelley.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "kelley/master.hpp"

namespace conedist::detail {

void run_kelley(Pair& pair, const Scan& scan) {
  const Options& options = pair.request.options;
  Bracket& bracket = pair.bracket;
  NloptMaster local;
  Master& master = pair.request.master != nullptr ? *pair.request.master : local;
  Matrix cuts = scan.nearest;
  Vector u = pair.into_p(bracket.u());
  bracket.stop(Status::iteration_limit);
  for (int iteration = 0; iteration < options.kelley_max_iter; ++iteration) {
    const MasterPoint point = master.solve(pair.g, cuts, pair.onto_p.all_weights());
    ++bracket.work.iterations;
    if (point.bound > -1) bracket.cap(std::acos(std::min(point.bound, 1.0)));
    const bool found = all_finite(point.u.data(), point.u.size()) && point.u.norm() > 0;
    Vector v;
    if (found) {
      finish_briefly([&] {  // the point of a master that ran out of time still counts
        u = pair.into_p(point.u);
        v = pair.evaluate(u).v;
      });
    }
    checkpoint();
    if (v.size() == 0) {
      bracket.stop(Status::numerical);
      return;
    }
    if (u.dot(v) - dots(cuts, u).maxCoeff() <= options.kelley_tol || pair.closed()) {
      bracket.stop(Status::converged);
      return;
    }
    cuts = stacked(cuts, as_row(v));
  }
}

}  // namespace conedist::detail
