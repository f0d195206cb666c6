#include "local/coordinate_steps.hpp"

namespace conedist::detail {

void scan_generators(Pair& pair, Scan& scan) {
  const Int p = pair.g.rows();
  const Int n = pair.g.cols();
  scan = {Vector::Constant(p, -1), Matrix(p, n), Matrix(p, n)};
  for (Int i = 0; i < p; ++i) {
    pair.onto_q.reset();
    Vector residual = row_of(pair.g, i);
    const Nearest found = pair.evaluate(residual);
    scan.angles[i] = found.angle;
    set_row(scan.nearest, i, found.v);
    // From the weights, so that the point subtracted is in Q however good the projection was.
    const auto weights = pair.onto_q.weights();
    for (Int k = 0; k < weights.size(); ++k) {
      const double* generator = &pair.h(pair.onto_q.support()[k], 0);
      for (Int j = 0; j < n; ++j) residual[j] -= weights[k] * generator[j];
    }
    set_row(scan.residuals, i, residual);
    // An entry is a sum of the generator and of so many products.
    scan.error = std::max(scan.error, dot_error(weights.size()) * (1 + weights.sum()));
  }
}

}  // namespace conedist::detail
