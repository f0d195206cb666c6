// Projection in Gram arithmetic from a cold start: min y'By - 2c'y over y >= 0.
#pragma once

#include <vector>

#include "base/grid.hpp"
#include "base/interrupt.hpp"
#include "projection/trial.hpp"

namespace conedist::detail {

/// Lawson and Hanson's method, in which the generator enters that gains most, and not the steepest.
/// So few ever leave, however alike they are. See kernels/greedy.hpp for the factorisation. One
/// that nearly lies in the span of the support cannot enter, so the caller must check the slopes.
class GreedyNnls final : public SupportSolver {
 public:
  /// For `count` unit generators in a space of that dimension. The matrix must outlive the solves.
  void bind(const Grid<double>& gram, Int count, Int dim);
  /// Starts on a padded c, which must outlive the solve, from the first `seeds` generators.
  void start(const double* c, Int seeds = 0);
  /// Lets up to `steps` generators enter, until the captured part seems to exceed `enough`. Returns
  /// whether the solve is over. Such pauses do not change its course.
  bool advance(Int steps, double enough = kInfinity);

  Trial trial() override;
  void apply_inverse(double* x) override;
  [[nodiscard]] double inverse_norm() const override {
    return kernels().greedy.inverse_trace(state_);
  }

 private:
  [[nodiscard]] Cost step_cost() const;
  void charge(Cost cost);

  GreedyState state_{};
  const double* cosines_ = nullptr;
  Int count_ = 0;
  Int steps_left_ = 0;
  Cost unreported_ = 0;
  Grid<double> table_;
  double* slopes_ = nullptr;
  Indices support_;
};

}  // namespace conedist::detail
