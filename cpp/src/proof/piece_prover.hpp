// One node of the branch and bound: find the largest angle of a piece of P, and prove a bound on
// it.
#pragma once

#include <cstdint>
#include <functional>

#include "bracket/bracket.hpp"
#include "proof/copositive.hpp"
#include "proof/cuts.hpp"
#include "search/gram_ascent.hpp"

namespace conedist::detail {

/// What the pieces of one pair share.
struct ProofTask {
  const Request& request;
  Bracket& bracket;
  /// Puts a point that seems higher than the lower end into the bracket. Returns false if the proof
  /// should be abandoned.
  std::function<bool(const GramPoint&)> offer;
  /// What the frames may have moved an angle by.
  double slack = 0;
  /// The ascent stops below this cos².
  double least_cos_squared = 0;
  /// If the pair's P is only a part of the cone: the upper end for that part.
  double* part_upper = nullptr;
  bool abandoned = false;

  /// The angle that the upper end has to come near.
  [[nodiscard]] double level() const { return std::max(bracket.lower, request.floor); }
  [[nodiscard]] double upper() const { return part_upper != nullptr ? *part_upper : bracket.upper; }
  [[nodiscard]] bool closed() const { return upper() - level() <= request.options.tol; }
  /// Takes a bound that is proved for the frames.
  void cap(double angle) {
    if (part_upper == nullptr) return bracket.cap(angle + slack);
    *part_upper = std::min(*part_upper, angle + slack);
  }
};

/// When to give up on a piece: after so many sweeps, or once the deficit keeps this share of itself
/// over a few of them.
struct Patience {
  int sweeps = 0;
  double stalled_share = 0;
};

/// A workspace for one thread.
class PieceProver {
 public:
  /// From a point of a piece to the local maximum in the whole of P that lies above it, or null.
  using Lift = std::function<const GramPoint*(const GramPoint&)>;

  /// Starts on a piece, with no point. The whole of P needs no lift.
  void bind(const GramPair& pair, ProofTask& task, Lift lift = nullptr);
  [[nodiscard]] const GramPair& pair() const { return pair_; }
  GramAscent& ascent() { return ascent_; }
  /// Keeps the end of an ascent if it is the highest of the piece so far, and says whether it is.
  bool consider(const GramPoint* point);
  /// Tries to prove that no angle of the piece exceeds the task's level by more than `gap`. Points
  /// that stand in the way raise the level. With no sweeps, only their start is tried.
  bool prove(double gap, Patience patience);

  /// After a proof: what was proved, which rounding may have made larger than was asked.
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] const GramPoint& point() const { return point_; }
  /// After a proof: its form, and N = M - S, with the variables of x and then those of t in order.
  [[nodiscard]] const CopositiveForm& form() const { return form_; }
  Matrix multipliers();
  /// After a failure: what the relaxation mixes, and the weights of one vector that was in the way.
  Moments moments();
  [[nodiscard]] const Weights& obstacle() const { return obstacle_; }

 private:
  /// `higher`: a higher point was found. `spoiled`: the form is negative at a point that is not.
  enum class Attempt : std::uint8_t { proved, open, higher, spoiled };

  Attempt attempt(double gap, Patience patience, bool thrifty);
  Attempt sweep_until_decided(Patience patience);
  [[nodiscard]] bool stalled(double share) const;
  bool climb_from_weakest();
  bool climb_from_moments();

  GramPair pair_{};
  Lift lift_;
  ProofTask* task_ = nullptr;
  GramAscent ascent_;
  CopositiveForm form_;
  RowSweeps sweeps_;
  GramPoint point_;
  Weights obstacle_;
  std::vector<double> deficits_;  // the least so far, after each sweep: one may jump by rounding
  double bound_ = kPi;
  bool swept_ = false;
};

}  // namespace conedist::detail
