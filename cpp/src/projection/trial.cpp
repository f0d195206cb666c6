#include "projection/trial.hpp"

#include <algorithm>

namespace conedist::detail {
namespace {

/// 1 + |y|_1
double reach_of(const Trial& trial) {
  double reach = 1;
  for (Int k = 0; k < trial.size; ++k) reach += trial.weights[k];
  return reach;
}

/// The error of an entry, with that of two sums over the support: one in the slope, and one here.
double summed_error(const Trial& trial, double error) {
  return error + static_cast<double>(2 * trial.size + 8) * kEpsilon;
}

}  // namespace

// Hy is in the cone, so the captured part is at least 1 - |u - Hy|² = 2c'y - y'By. Errors of e in
// the entries move that by at most e (2 |y|_1 + |y|_1²), which is below e (1 + |y|_1)².
double least_captured(const Trial& trial, double error) {
  double captured = 0;
  for (Int k = 0; k < trial.size; ++k) {
    const Int j = trial.support[k];
    captured += trial.weights[k] * (trial.cosines[j] + trial.slopes[j]);
  }
  const double reach = reach_of(trial);
  return captured - summed_error(trial, error) * reach * reach;
}

// If H'(v - u) >= 0, then the projection p = Hz has |p|² = <u, Hz> <= <v, Hz> <= |v| |p|. Take
// v = Hy + tm. The condition is that t times each height is at least the slope, and
// |v|² <= y'By + 2t y'H'm + t². Errors of e in the entries move a slope by at most e (1 + |y|_1),
// and that sum by less than e (1 + |y|_1 + t)².
double most_captured(const Trial& trial, const double* heights, double error) {
  const double e = summed_error(trial, error);
  const double reach = reach_of(trial);
  double t = 0;
  for (Int j = 0; j < trial.count; ++j) {
    const double height = heights[j] - e;
    if (!(height > 0)) return kInfinity;
    const double slope = trial.slopes[j] + e * reach;
    if (slope > t * height) t = slope / height;
  }
  double squared = t * t;
  for (Int k = 0; k < trial.size; ++k) {
    const Int j = trial.support[k];
    squared += trial.weights[k] * (trial.cosines[j] - trial.slopes[j] + 2 * t * heights[j]);
  }
  return squared + e * (reach + t) * (reach + t);
}

}  // namespace conedist::detail
