#include "local/inverse_iteration.hpp"

#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

void InverseIteration::bind(const GramPair& pair) {
  pair_ = pair;
  prepared_ = false;
}

bool InverseIteration::prepare() {
  const Int p = pair_.p->count();
  form_.variables.clear();
  for (Int a = 0; a < p + pair_.q->count(); ++a) {
    if (a < p || a >= p + pair_.q->lines) form_.variables.push_back(a);
  }
  form_.epsilon.assign(pair_.q->count(), kInverseRidge);
  if (!form_.build(pair_)) return false;
  for (Int i = 0; i < p; ++i) {
    double* row = form_.matrix[i];
    const double* gram = pair_.p->gram[i];
    for (Int l = 0; l < p; ++l) row[l] += kInverseShift * gram[l];
  }
  form_.scale_to_unit_diagonal(scale_);
  right_.assign(form_.matrix.stride(), 0);
  along_.assign(pair_.p->gram.stride(), 0);
  return true;
}

// t is positive where y is not; for a polar, it is y.
void InverseIteration::seed(const GramPoint& start) {
  const Int p = pair_.p->count();
  const auto order = static_cast<Int>(form_.variables.size());
  solver_.start(form_.matrix, order, pair_.p->lines);
  for (Int k = pair_.p->lines; k < start.x.size(); ++k) {
    const Int i = start.x.support[k];
    solver_.seed(i, start.x.values[k] / scale_[i]);
  }
  const Indices& used = start.y.support;
  for (Int a = p; a < order; ++a) {
    const Int j = form_.variables[a] - p;
    if ((std::find(used.begin(), used.end(), j) != used.end()) == (j < pair_.polar))
      solver_.seed(a, 1);
  }
}

/// Makes Gx a unit vector, and returns its cos².
double InverseIteration::read_solution() {
  const Int p = pair_.p->count();
  x_.clear();
  for (Int k = 0; k < solver_.size(); ++k) {
    const Int a = solver_.support()[k];
    if (a < p) x_.add(a, solver_.weights()[k] * scale_[a]);
  }
  along_.swap(last_along_);
  combine_rows(pair_.p->gram, x_.support, x_.values, p, along_.data());
  const double squared = x_.dot(along_.data());
  const double scale = 1 / std::sqrt(squared);
  for (double& weight : x_.values) weight *= scale;
  for (double& entry : along_) entry *= scale;
  return solver_.captured() / squared - kInverseShift;
}

const Weights& InverseIteration::run(const GramPoint& start, int patience, double least,
                                     std::int64_t& steps) {
  best_ = start.x;
  if (!prepared_) {  // Later runs go on from the last one's factor, since most of its t stay.
    if (!prepare()) return best_;
    seed(start);
    prepared_ = true;
  }
  const Int p = pair_.p->count();
  combine_rows(pair_.p->gram, start.x.support, start.x.values, p, along_.data());
  last_along_ = along_;
  double rho = start.cos_squared;
  double momentum = 0;
  for (int step = 0, calm = 0; step < kMostInverseSteps && rho >= least && calm < patience;
       ++step) {
    ++steps;
    for (Int i = 0; i < p; ++i) {
      right_[i] = scale_[i] * (along_[i] + momentum * (along_[i] - last_along_[i]));
    }
    before_ = solver_.support();
    solver_.solve(right_.data());
    calm = solver_.support() == before_ ? calm + 1 : 0;
    const double reached = read_solution();
    if (reached < rho) {
      rho = reached;
      best_ = x_;
      momentum = kInverseMomentum;
    } else if (momentum > 0 && std::isfinite(reached)) {
      momentum = 0;
    } else {
      break;
    }
  }
  return best_;
}

}  // namespace conedist::detail
