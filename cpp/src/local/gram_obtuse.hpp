// Obtuse angles in Gram arithmetic.
//
// -cos Θ is the least |Proj_P(-Hy)| over y in the simplex, and zero means Θ <= π/2. With the
// ProjectionForm of -Q against P that is one least-squares problem. Its supports then start the
// pivoting on the optimality conditions of min |Gx| subject to Cx <= -1, which need no A⁻¹:
//
//   0 <= x ⟂ Ax + C'y >= 0,   0 <= y ⟂ Cx + 1 <= 0.
#pragma once

#include "base/complementarity.hpp"
#include "local/gram_pair.hpp"

namespace conedist::detail {

/// A workspace for one thread. The cones have no lines.
class GramObtuse {
 public:
  /// Returns a proved bound on Θ, which is about π/2 unless the angle is obtuse.
  double solve(const GramPair& pair);
  /// Whether the last angle seemed obtuse; if so, the weights of the farthest vector of P, and the
  /// generator of Q nearest to it.
  [[nodiscard]] bool obtuse() const { return obtuse_; }
  [[nodiscard]] const Weights& farthest() const { return x_; }
  [[nodiscard]] Int nearest() const { return nearest_; }

 private:
  bool surely_acute(const GramPair& pair);
  void find_supports(const GramPair& pair);
  void solve_conditions(const GramPair& pair);
  double bound(const GramPair& pair);

  ProjectionForm form_;
  GramNnls solver_;
  Complementarity pivoting_;
  std::vector<Word> basic_;
  std::vector<double> scale_, right_;
  Weights x_, y_;
  Int nearest_ = 0;
  bool obtuse_ = false;
};

}  // namespace conedist::detail
