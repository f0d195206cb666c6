// Pieces of P. Two kinds of cut make them, and neither needs the generators themselves.
//
// Bisection of an edge: with m = αg_i + βg_j, any combination of the rays can trade g_i or g_j for
// m.
//
// A hyperplane: on the side where c'x <= 0, the penalty max(0, c'x)² can be added to |Proj_Q Gx|²
// for free. That is what one more generator of Q does, if it is orthogonal to the others and has c
// as its row of C. Every x lies on one side or the other, whatever c is.
#pragma once

#include <memory>
#include <vector>

#include "proof/sweeps.hpp"

namespace conedist::detail {

/// One side of a cut, in the weights of the piece that was cut.
struct Cut {
  /// c, for a hyperplane; empty for a bisection.
  std::vector<double> normal;
  /// Ray `replaced` becomes share times itself plus (1 - share) times ray `kept`, at unit length.
  Int replaced = 0;
  Int kept = 0;
  double share = 0;

  [[nodiscard]] Cut other_side() const;
};

/// A piece as its last cut and the piece before. The whole of P is a null pointer.
struct Piece {
  std::shared_ptr<const Piece> parent;
  Cut cut;
  Int level = 1;
  /// Points of the parent from which to look for the largest angle.
  std::vector<Weights> starts;
  /// Where the sweeps of the parent stood, if it had any.
  std::shared_ptr<const SweepState> sweeps{};
};

/// The pair of a piece and Q. Its cones have Gram matrices, but no rows.
class PiecePair {
 public:
  GramPair build(const GramPair& root, const Piece& piece);
  /// The weights in the piece, of either sign, of a vector given by those in its parent.
  [[nodiscard]] Weights from_parent(const Weights& x) const;
  /// The sweeps of the piece, from those of its parent.
  [[nodiscard]] SweepState from_parent(SweepState state) const;
  /// The weights in the whole of P of a vector of the piece.
  [[nodiscard]] Weights to_root(const Weights& x) const;

 private:
  /// Ray `replaced` became own times itself plus other times ray `kept`.
  struct Bisection {
    Int replaced, kept;
    double own, other;
  };

  void bisect(const Cut& cut);

  GramCone p_, q_;
  Grid<double> by_p_, by_q_;
  std::vector<Bisection> bisections_;
  std::vector<double> weight_sums_;  // of each ray, in the rays of P
  bool last_was_bisection_ = false;
};

}  // namespace conedist::detail
