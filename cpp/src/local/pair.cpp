#include "local/pair.hpp"

#include <algorithm>
#include <utility>

#include "base/tuning.hpp"

namespace conedist::detail {

Coordinates::Coordinates(const Polyhedral& p, const Polyhedral& q, double tol) {
  const Int count = p.count() + q.count();
  const double work = 3 * static_cast<double>(count) * static_cast<double>(count * p.dim());
  if (4 * p.dim() <= 5 * count + 64 || work > kAutomaticBudget / kCoordinateChangeParts) {
    g = p.generators();
    h = q.generators();
    return;
  }
  spanning_ = stacked(q.generators(), p.generators());
  Matrix reduced;
  if (reduce_by_cholesky(spanning_, tol)) {
    reduced = factor_;
  } else {
    Matrix basis = orthonormal_basis(spanning_, 16 * kEpsilon);
    reduced = cross(spanning_, basis);
    spanning_ = std::move(basis);
    distortion = formula_error(p.dim());
  }
  reduced = unit_rows(std::move(reduced));
  h = copy_of(reduced.topRows(q.count()));
  g = copy_of(reduced.bottomRows(p.count()));
}

// The rows of the Cholesky factor of the joint Gram matrix are coordinates, at the price of one
// product. An error E in that matrix changes lengths, and so angles, by at most |E| / λ_min. An
// entry of E has the roundings of the product and of the factorisation, and |E| is at most the
// order times that.
bool Coordinates::reduce_by_cholesky(const Matrix& all, double tol) {
  const Int count = all.rows();
  const double allowed = std::min(1e-7, tol / 100);
  const double error = static_cast<double>(count) * dot_error(kDepth + all.cols() / kDepth + count);
  if (error >= allowed) return false;
  const Matrix gram = cross(all, all);
  Matrix shifted = gram;
  add_to_diagonal(shifted, -error / allowed);
  if (!surely_positive(shifted)) return false;
  const auto factor = cholesky(gram);
  if (!factor) return false;
  factor_ = *factor;
  distortion = allowed;
  return true;
}

Vector Coordinates::in_space(const Vector& u) const {
  if (spanning_.size() == 0) return u;
  Vector weights = u;
  if (factor_.size() > 0) {
    for (Int k = weights.size() - 1; k >= 0; --k) {
      weights[k] /= factor_(k, k);
      for (Int j = 0; j < k; ++j) weights[j] -= weights[k] * factor_(k, j);
    }
  }
  return combination(spanning_, weights).normalized();
}

Nearest Pair::evaluate(const Vector& u) {
  ++bracket.work.projections;
  Nearest found = nearest_in(onto_q, u);
  found.rounding += std::exchange(infeasibility_, 0);
  if (onto_q.converged()) bracket.raise(u, found);
  return found;
}

Vector Pair::into_p(const Vector& direction) {
  ++bracket.work.projections;
  Nearest found = nearest_in(onto_p, direction.normalized());
  if (found.rounding > 0) {  // the support was inherited, and may cancel where a fresh one does not
    onto_p.reset();
    found = nearest_in(onto_p, direction.normalized());
  }
  infeasibility_ = found.rounding;
  bracket.allow_for(0, found.backward_error);
  return std::move(found.v);
}

}  // namespace conedist::detail
