// Projection in Gram arithmetic for generators that are nearly orthogonal.
//
// A projection then uses about half of them, so that taking them one at a time is slow. But
// coordinate descent converges fast, and it can take many vectors at once, in single precision, one
// in each lane. That nearly finds a support, and block pivoting in double precision ends there.
#pragma once

#include <vector>

#include "base/grid.hpp"
#include "projection/trial.hpp"

namespace conedist::detail {

class BlockNnls final : public SupportSolver {
 public:
  /// Whether this method is likely to be the quicker one.
  static bool suits(const Grid<double>& gram, Int count, Int dim);

  /// Both matrices have zero rows up to a multiple of four, and must outlive the solves.
  void bind(const Grid<double>& gram, const Grid<float>& rough_gram, Int count);
  /// Guesses the weights for up to kLanes padded c, which must outlive their solves. No guess
  /// depends on the others.
  void guess(const double* const* cosines, Int vectors);
  /// Takes the guess of that lane as the weights.
  void start(Int lane);
  /// Returns false if it gave up, which it does on a support that is at all near to dependent.
  bool solve();

  Trial trial() override;
  void apply_inverse(double* x) override;
  [[nodiscard]] double inverse_norm() const override;

 private:
  bool solve_on_support();
  bool change_sides();

  const Grid<double>* gram_ = nullptr;
  const Grid<float>* rough_gram_ = nullptr;
  Int count_ = 0;
  const double* lanes_[kLanes] = {};
  const double* cosines_ = nullptr;
  Grid<float> rough_cosines_, guesses_;
  Grid<double> factor_;  // U, where U'U is the Gram matrix of the support
  Indices support_, entering_;
  Int size_ = 0;
  std::vector<double> weights_, slopes_;
  bool slopes_known_ = false;
};

}  // namespace conedist::detail
