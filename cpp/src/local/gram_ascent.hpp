// Local search for acute angles, in Gram arithmetic.
//
// It lowers ρ(u) = |Proj_Q u|² over the unit vectors of P by projected gradient steps,
// u <- Proj_P(u - τ (Proj_Q u - ρu)). The length τ = 1 / (1 - ρ) never fails, and Barzilai and
// Borwein's is tried first. While both supports stay the same, ρ is a Rayleigh quotient, and a step
// of Rayleigh quotient iteration takes over. Near π/2, InverseIteration finds those supports.
#pragma once

#include <vector>

#include "conedist/conedist.hpp"
#include "local/inverse_iteration.hpp"
#include "local/rough_ascent.hpp"

namespace conedist::detail {

/// A workspace for one thread.
class GramAscent {
 public:
  /// An ascent stops once ρ is below `least`. Steps and projections are counted in `work`.
  void bind(const GramPair& pair, double least, Work& work);
  /// Climbs to a local maximum of the angle from the projection of Gx onto P, for x of any signs.
  /// Returns null if that is zero, or if the way clearly leads no higher than a rival. The point is
  /// valid until the next call.
  const GramPoint* climb(const Weights& x, const GramPoint* rival = nullptr);
  /// The same from Gx - Hy.
  const GramPoint* climb_from_residual(const Weights& x, const Weights& y);
  /// The highest point that so many of the generators that seem farthest from Q lead to. Unless
  /// it is `thorough`, it takes more than one only where that is cheap.
  const GramPoint* climb_from_farthest(Int starts, bool thorough = false);
  const GramPoint* climb(const Vector& direction);
  [[nodiscard]] bool has_run_roughly() const { return rough_bound_; }

 private:
  struct Iterate {
    GramPoint point;
    std::vector<double> along;     // G'u
    std::vector<double> gradient;  // G'(Proj_Q u - ρu)
  };

  const Indices& farthest(Int count);
  bool runs_roughly(Int least_rays);
  const GramPoint* finish_rough(Int start);
  const GramPoint* climb_from_target(const GramPoint* guess = nullptr);
  bool project_target();
  void turn_to_polar();
  bool try_target();
  bool try_weights(const Weights& x);
  bool gradient_step();
  bool face_step(bool at_rest);
  Int factorise_face();
  [[nodiscard]] bool stationary() const;

  GramPair pair_{};
  double least_ = 0;
  Work* work_ = nullptr;
  GramNnls onto_p_, onto_q_;
  InverseIteration inverse_;
  RoughAscent rough_;
  bool rough_bound_ = false;
  GramPoint guess_, best_;
  Iterate now_, next_;
  double step_length_ = 0;
  bool same_faces_ = false;  // as before the last step
  std::vector<double> target_, column_, scores_, likeness_, solution_;
  Weights proposal_;
  Indices order_;
  Grid<double> factor_, hessian_;
};

}  // namespace conedist::detail
