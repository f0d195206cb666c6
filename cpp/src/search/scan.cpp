#include "search/search.hpp"

namespace conedist::detail {

void scan_generators(Pair& pair, Scan& scan) {
  const Index p = pair.g.rows();
  const Index n = pair.g.cols();
  scan = {Vector::Constant(p, -1), Matrix(p, n), Matrix(p, n)};
  for (Index i = 0; i < p; ++i) {
    pair.onto_q.reset();
    const Nearest found = pair.evaluate(pair.g.row(i));
    scan.angles[i] = found.angle;
    scan.nearest.row(i) = found.v;
    // From the weights, so that the point subtracted is in Q however good the projection was.
    scan.residuals.row(i) = pair.g.row(i);
    const auto weights = pair.onto_q.weights();
    for (Index k = 0; k < weights.size(); ++k) {
      scan.residuals.row(i) -= weights[k] * pair.h.row(pair.onto_q.support()[k]);
    }
    scan.error = std::max(scan.error, dot_error(weights.size()) * (1 + weights.sum()));
  }
}

}  // namespace conedist::detail
