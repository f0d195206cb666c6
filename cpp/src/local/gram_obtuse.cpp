#include "local/gram_obtuse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "bracket/allowances.hpp"

namespace conedist::detail {

// The z >= 0 that minimises z'Kz + (sum y - 1)² is a multiple of the solution, with
// sum y = 1 / (1 + cos²).
void GramObtuse::find_supports(const GramPair& pair) {
  const Int p = pair.p->count();
  const Int q = pair.q->count();
  form_.variables.resize(q + p);
  std::iota(form_.variables.begin(), form_.variables.end(), 0);
  form_.epsilon.assign(p, kObtuseRidge);
  if (!form_.build(pair.reversed(), -1)) return;
  Grid<double>& form = form_.matrix;
  for (Int a = 0; a < q; ++a) {
    for (Int b = 0; b < q; ++b) form[a][b] += 1;
  }
  form_.scale_to_unit_diagonal(scale_);
  right_.assign(form.stride(), 0);
  std::copy_n(scale_.data(), q, right_.data());
  solver_.start(form, q + p);
  solver_.solve(right_.data());
  basic_.assign(words_for(round_up(p, kBlock) + q), 0);
  for (Int i = 0; i < p; ++i) flip(basic_.data(), i);
  for (Int k = 0; k < solver_.size(); ++k) {
    const Int a = solver_.support()[k];
    flip(basic_.data(), a < q ? round_up(p, kBlock) + a : a - q);
    if (a < q) y_.add(a, solver_.weights()[k] * scale_[a]);
  }
  obtuse_ = 1 - solver_.captured() > kLeastObtuseCosSquared;
}

void GramObtuse::solve_conditions(const GramPair& pair) {
  const Int p = pair.p->count();
  const Int q = pair.q->count();
  const Int offset = round_up(p, kBlock);
  Grid<double>& conditions = form_.matrix;
  conditions.zeros(offset + q, offset + q);
  right_.assign(conditions.stride(), 0);
  pivoting_.bind(conditions, offset, offset + q);
  for (Int i = 0; i < p; ++i) {
    std::copy_n(pair.p->gram[i], p, conditions[i]);
    std::copy_n((*pair.by_p)[i], q, conditions[i] + offset);
    flip(pivoting_.free(), i);
  }
  for (Int j = 0; j < q; ++j) {
    std::copy_n((*pair.by_q)[j], p, conditions[offset + j]);
    right_[offset + j] = 1;
    flip(pivoting_.free(), offset + j);
  }
  if (!pivoting_.solve(right_.data(), basic_.data())) return;
  y_.clear();
  for (Int k = 0; k < pivoting_.size(); ++k) {
    const Int a = pivoting_.basis()[k];
    const double value = pivoting_.values()[k];
    if (value > 0) (a < offset ? x_ : y_).add(a < offset ? a : a - offset, value);
  }
}

// For any x, y >= 0 with Ax + C'y >= -e, and any unit w = Gx' of P, <-Hy, w> <= |Gx| + e |x'|_1. So
// w has an inner product of at least -(|Gx| + e / depth) / sum y with some generator of Q.
//
// An entry of Ax or C'y is off by the error of the inner products and that of its own sum, times
// the weights, and x'Ax is a second such sum. The last `error` is for the sum of y and the
// division.
double GramObtuse::bound(const GramPair& pair) {
  const Int p = pair.p->count();
  const double error = pair.error + 2 * dot_error(p + pair.q->count());
  right_.resize(pair.p->gram.stride());
  scale_.resize(pair.p->gram.stride());
  combine_rows(pair.p->gram, x_.support, x_.values, p, right_.data());
  combine_rows(*pair.by_q, y_.support, y_.values, p, scale_.data());
  const double length = std::sqrt(x_.dot(right_.data()) + error * x_.one_norm() * x_.one_norm());
  double violation = 0;
  for (Int i = 0; i < p; ++i) violation = std::max(violation, -(right_[i] + scale_[i]));
  violation += error * (x_.one_norm() + y_.one_norm());
  return obtuse_angle_of((length + violation / pair.p->depth) / y_.one_norm() + error);
}

// Θ is acute if some Hy has a positive inner product with every ray of P. Such a y is usually easy
// to find: each step moves weight to the generators that lean toward the lowest ray.
bool GramObtuse::surely_acute(const GramPair& pair) {
  const Int p = pair.p->count();
  const Int q = pair.q->count();
  const double error = pair.error + 2 * dot_error(q);
  Weights y = Weights::sparse(std::vector<double>(q, 1 / static_cast<double>(q)));
  right_.resize(pair.p->gram.stride());
  for (int step = 0; step < kGramCentringSteps; ++step) {
    combine_rows(*pair.by_q, y.support, y.values, p, right_.data());
    const auto lowest = std::min_element(right_.begin(), right_.begin() + p);
    if (*lowest > error * y.one_norm()) return true;
    const double* toward = (*pair.by_p)[lowest - right_.begin()];
    const double most = *std::max_element(toward, toward + q);
    if (!(most > 0)) break;
    for (Int j = 0; j < q; ++j) y.values[j] *= std::max(0.5, 1 + 0.5 * toward[j] / most);
  }
  return false;
}

double GramObtuse::solve(const GramPair& pair) {
  x_.clear();
  y_.clear();
  obtuse_ = false;
  if (surely_acute(pair)) return kRightAngle;
  find_supports(pair);
  if (obtuse_) solve_conditions(pair);
  const double upper = bound(pair);
  right_.resize(pair.q->gram.stride());
  combine_rows(*pair.by_p, x_.support, x_.values, pair.q->count(), right_.data());
  nearest_ = std::max_element(right_.begin(), right_.begin() + pair.q->count()) - right_.begin();
  if (!(right_[nearest_] < -0.5)) x_.clear();
  return upper;
}

}  // namespace conedist::detail
