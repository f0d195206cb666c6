// Projection in Gram arithmetic: min y'By - 2c'y over y >= 0, at a cost free of the dimension.
#pragma once

#include <vector>

#include "base/grid.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// Lawson and Hanson's method on an updated Cholesky factor of the support's Gram matrix. That
/// squares the condition number, so it gives up on a support that is nearly dependent.
class GramNnls {
 public:
  /// Binds the Gram matrix of q generators of about unit length, and empties the support. The first
  /// `lines` are orthonormal; they stay in the support, with weights of either sign.
  void start(const Grid<double>& gram, Int q, Int lines = 0);
  /// Adds a generator to the starting support, unless it nearly depends on it.
  bool seed(Int j, double weight);
  /// Solves from the current support, for a padded c. Returns false if it gave up; the weights are
  /// then feasible, and optimal on their support.
  bool solve(const double* c);

  [[nodiscard]] Int size() const { return static_cast<Int>(support_.size()); }
  [[nodiscard]] const Indices& support() const { return support_; }
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  /// c - By, set to zero on the support.
  [[nodiscard]] const double* gradient() const { return gradient_.data(); }
  /// 2c'y - y'By, the squared length of the projection; errors in y enter only to second order.
  [[nodiscard]] double captured() const { return captured_; }
  [[nodiscard]] double one_norm() const { return one_norm_; }

 private:
  void remove(Int position);
  bool enter(Int j, int count);
  void back_substitute(double* x) const;
  void restore_feasibility();
  Int steepest(const double* c);

  const Grid<double>* gram_ = nullptr;
  Int q_ = 0;
  Int lines_ = 0;
  Indices support_;
  /// Row k holds every generator's coordinate along the k-th orthonormal vector of the support's
  /// span. So the columns of the support are the triangular factor, and an update needs no solve.
  Grid<double> factor_;
  std::vector<double> weights_, coordinates_, inverse_diagonal_, trial_, gradient_;
  double captured_ = 0;
  double one_norm_ = 0;
};

}  // namespace conedist::detail
