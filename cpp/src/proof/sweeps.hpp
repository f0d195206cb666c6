// A proof that z'Mz >= 0 for all z >= 0: a positive definite S with S <= M entry by entry.
//
// The variables come in two blocks. I holds the positive entries of a z at which z'Mz is nearly
// zero, so S can hardly differ from M there, and is set equal. K holds the rest. What remains is to
// choose the multipliers N = M - S >= 0 so that the Schur complement R = S_KK - S_KI M_II⁻¹ S_IK is
// definite. With T the rest of S, the row a that makes the pivot of S_aa largest is -Tw, where
// w >= 0 minimises w'Tw + 2 M_a w. A sweep sets each row of K so, in turn. S is kept definite by an
// excess on its diagonal, which shrinks from sweep to sweep. This is block coordinate ascent on
// log det S, as in the graphical lasso.
//
// Nearly all of w_I is positive and nearly all of w_K zero. So a row is solved on the principal
// pivot transform of S about I,
//
//   [ M_II⁻¹   V ] [ n_I ]            [  w_I ]
//   [ V'      -R ] [ w_K ] + right =  [ -n_K ],     V = -M_II⁻¹ S_IK,   n = Tw + M_a,
//
// where the unknowns are few. Nothing rests on the accuracy of that: S is built again from M and
// the multipliers, and Cholesky's method decides.
#pragma once

#include <cstdint>
#include <vector>

#include "base/complementarity.hpp"
#include "local/gram_pair.hpp"

namespace conedist::detail {

/// Where the blocks lie in M. Each is followed by zero rows and columns up to a multiple of kBlock.
struct Blocks {
  Int lines = 0;           // the first variables of I, which may have either sign
  Int fixed = 0;           // |I|
  Int swept = 0;           // |K|
  bool dependent = false;  // whether the generators behind I may be

  [[nodiscard]] Int begin() const { return round_up(fixed, kBlock); }
  [[nodiscard]] Int end() const { return begin() + swept; }
  [[nodiscard]] Int order() const { return round_up(end(), kBlock); }
};

/// The principal pivot transform of a symmetric tableau: on the chosen rows, the unknown and the
/// result change places. Fails unless `sign` times their block is positive definite.
bool exchange(Grid<double>& tableau, Int order, const Indices& chosen, double sign,
              Grid<double>& factor);

/// Where the sweeps stand, in terms that hold for any blocks.
struct SweepState {
  /// M - S, with a row and a column for each generator of P and then of Q: the multipliers, and
  /// minus the excess on the diagonal.
  Matrix slack;
  double barrier = 0;

  /// Zero for a generator that a cut has added since.
  [[nodiscard]] double at(Int row, Int column) const {
    return row < slack.rows() && column < slack.cols() ? slack(row, column) : 0;
  }
};

/// A workspace for one thread.
class RowSweeps {
 public:
  enum class Start : std::uint8_t {
    ready,
    refuted,  ///< z'Mz <= 0 at weakest()
    failed,   ///< the pivoting gave up
  };

  /// Solves each row against I alone, and completes S from those. The tableau is that of M, and
  /// outlives the sweeps. With `again`, the last start was refuted on the same blocks, and its
  /// bases serve as guesses.
  Start start(const Grid<double>& tableau, Blocks blocks, bool again = false);
  /// The same, but S goes on from other sweeps for an M that is no smaller, if it can be made
  /// definite so. `generators` has that of each row of the tableau.
  Start resume(const Grid<double>& tableau, Blocks blocks, const Indices& generators,
               const SweepState& state);
  /// Its slack has so many rows and columns.
  SweepState state(const Indices& generators, Int rows, Int columns);
  [[nodiscard]] bool has_many_rows() const;
  /// Returns false if rounding has spoiled the sweeps.
  bool sweep(bool further_turns);
  /// Between two sweeps: moves S on by a share of its last change.
  void extrapolate();
  /// Whether S seems definite without the excess on its diagonal.
  bool definite() { return is_definite(false); }

  /// The z >= 0 of the row that fell shortest in the last sweep.
  [[nodiscard]] const std::vector<double>& weakest() const { return weakest_; }
  /// By how much the pivots of the last sweep fell short of zero, in all. A proof is near when this
  /// falls steadily.
  [[nodiscard]] double deficit() const { return deficit_; }
  /// Whether it is the deficit that keeps the barrier up. Until then, a steady deficit means
  /// nothing.
  [[nodiscard]] bool barrier_held() const { return held_ >= 2; }
  /// S⁻¹, which stands in for a mixture of zz' over the z that are in the way. Null if rounding has
  /// made S indefinite. Unless it is `whole`, it is only the block K.
  const Grid<double>* inverse(bool whole);
  /// Row a of N_KI.
  [[nodiscard]] const Weights& multipliers(Int a) const {
    return multipliers_[a - blocks_.begin()];
  }
  /// Writes N above the diagonal of a matrix that has row a at place[a], or not at all if that is
  /// negative.
  void list_multipliers(const Indices& place, Grid<double>& n);

 private:
  void bind(const Grid<double>& tableau, Blocks blocks);
  void begin_sweeps(double barrier);
  bool take_slack(const Indices& generators, const SweepState& state, double barrier);
  Start solve_against_fixed();
  bool solve_row(Int a);
  double set_row(Int a);
  void complete();
  bool is_definite(bool with_excess);
  void inflate_diagonal();
  void take_multipliers(Int a);
  void apply_multipliers(Int a);
  void store_row(Int a, Int width);
  void keep_weakest(Int a);
  void tightest_row(Int a, double* out) const;
  Word* basic(Int a) { return &basic_[(a - blocks_.begin()) * words_]; }

  Blocks blocks_;
  Int words_ = 0;
  const Grid<double>* initial_ = nullptr;  // the transform of M itself
  Grid<double> tableau_;                   // that of S
  Grid<double> right_;                     // row a: the right side of row a's problem
  Grid<double> factor_, rows_, inverse_;
  Grid<double> last_tableau_, last_right_;  // after the sweep before
  bool moving_ = false;                     // whether those are set
  double momentum_ = 0;
  double excess_ = 1;  // what momentum needs on the diagonal, in barriers
  Complementarity pivoting_;
  std::vector<Word> basic_, before_;
  std::vector<Weights> multipliers_;  // row a of N_KI
  std::vector<double> diagonal_;      // of R, without the excess
  std::vector<double> unit_;          // the pivot of row a against I alone
  std::vector<double> weakest_;
  Indices short_rows_;  // those whose pivots were negative in the last sweep
  double barrier_ = 0;  // the least pivot, in units
  double deficit_ = 0;
  double inexactness_ = 0;
  int held_ = 0;  // sweeps in a row in which the deficit kept the barrier up
};

}  // namespace conedist::detail
