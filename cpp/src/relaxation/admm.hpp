// ADMM for the relaxation: minimise <C, Z> subject to <D, Z> = 1, Z ⪰ 0 and FZF' >= 0.
//
// It only proposes multipliers and points. Lifted checks the first and the ascent the second, so
// nothing here has to be accurate for the bracket to hold.
#pragma once

#include "base/grid.hpp"
#include "relaxation/lifted.hpp"

namespace conedist::detail {

class Admm {
 public:
  /// `angle` is the expected Θ, which sets the scales, and `start` a good z.
  Admm(const Lifted& lifted, double angle, const Vector& start);

  void iterate();
  [[nodiscard]] Matrix multipliers() const;
  /// The block of Z that belongs to the weights of the generators.
  [[nodiscard]] Matrix moments() const;
  /// <C, Z>, and an estimate of how far that is from the optimum.
  [[nodiscard]] double value() const;
  [[nodiscard]] double doubt() const;

 private:
  void change_variables(const Lifted& lifted, double angle);
  void project_semidefinite();
  void rebalance();

  Index order_, rows_, weights_;
  Matrix basis_;   // z = basis_' y, for the variables y of the iteration
  Vector scales_;  // of the rows of F
  Grid<double> f_, f_columns_;
  Vector objective_, sphere_, damping_;  // lower triangles, like the state
  double objective_scale_ = 1;
  double reference_ = 0;
  double rho_ = 3;
  Index count_ = 0;

  /// The points whose projections are the copies of Z and of FZF'.
  Vector state_;
  Vector step_, semidefinite_;
  Grid<double> square_, half_, signs_, vectors_, scaled_, work_;
  Vector values_;
};

}  // namespace conedist::detail
