// One node of the branch and bound: find the largest angle of a piece of P, and prove a bound on
// it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "base/tuning.hpp"
#include "bracket/bracket.hpp"
#include "local/gram_ascent.hpp"
#include "proof/copositive.hpp"
#include "proof/cuts.hpp"

namespace conedist::detail {

/// What the pieces of one pair share.
struct ProofTask {
  const Request& request;
  Bracket& bracket;
  /// Puts a point that seems higher than the lower end into the bracket. Returns false if the proof
  /// should be abandoned.
  std::function<bool(const GramPoint&)> offer;
  /// By how much the angle of the pair may fall short of that of the cones it stands for.
  double slack = 0;
  /// The ascent stops below this cos².
  double least_cos_squared = 0;
  /// If the pair's P is only a part of the cone: the upper end for that part.
  std::optional<double> part_upper{};
  bool abandoned = false;

  [[nodiscard]] double level() const { return bracket.level(request); }
  [[nodiscard]] double upper() const { return part_upper.value_or(bracket.upper()); }
  [[nodiscard]] bool closed() const { return upper() - level() <= request.options.tol; }
  /// Takes a bound that is proved for the pair.
  void cap(double angle) {
    const double bound = angle + slack;
    if (!part_upper) return bracket.cap(bound);
    part_upper = std::min(*part_upper, bound);
  }
};

/// A workspace for one thread.
class PieceProver {
 public:
  /// From a point of a piece to the local maximum in the whole of P that lies above it, or null.
  using ToRoot = std::function<const GramPoint*(const GramPoint&)>;

  /// Starts on a piece, with no point. The whole of P needs no `to_root`.
  void bind(const GramPair& pair, ProofTask& task, ToRoot to_root = nullptr);
  [[nodiscard]] const GramPair& pair() const { return pair_; }
  GramAscent& ascent() { return ascent_; }
  /// Keeps the end of an ascent if it is the highest of the piece so far, and says whether it is.
  bool consider(const GramPoint* point);
  /// Tries to prove that no angle of the piece exceeds the task's level by more than `gap`. Points
  /// that stand in the way raise the level. The face form needs a point. The sweeps can go
  /// on from those of another piece.
  bool prove(Form form, double gap, Patience patience, std::optional<SweepState> start = {});

  /// After a proof: what was proved, which rounding may have made larger than was asked.
  [[nodiscard]] double bound() const { return bound_; }
  /// How often a higher point has made the sweeps of this piece begin again.
  [[nodiscard]] int restarts() const { return restarts_; }
  [[nodiscard]] const GramPoint& point() const { return point_; }
  [[nodiscard]] Evidence evidence() const { return form_.evidence(); }
  /// After a failure: what the relaxation mixes, the weights of one vector that was in the way, and
  /// where the sweeps stood.
  const Moments& moments();
  [[nodiscard]] const Weights& obstacle() const { return obstacle_; }
  std::optional<SweepState> state();

 private:
  /// `higher`: a point was found that changes the matrix.
  enum class Attempt : std::uint8_t { proved, open, higher };

  Attempt attempt(double gap, Patience patience, const std::optional<SweepState>& start);
  Attempt sweep_until_decided(Patience patience);
  [[nodiscard]] bool stalled(Patience patience) const;
  bool look_higher(int count, bool last);
  bool climb_from(const Weights& x, bool exactly = false);
  bool climb_from_weakest(bool exactly = false);
  bool climb_from_moments(bool last);

  GramPair pair_{};
  ToRoot to_root_;
  ProofTask* task_ = nullptr;
  GramAscent ascent_;
  Form kind_ = Form::face;
  CopositiveForm form_;
  RowSweeps sweeps_;
  GramPoint point_;
  Weights obstacle_;
  std::optional<Moments> moments_;  // of the last sweep
  std::vector<double> deficits_;    // the least so far, after each sweep: one may jump by rounding
  double bound_ = kPi;
  int restarts_ = 0;
  bool swept_ = false;
  bool refuted_ = false;  // whether the last start was, in the residual form
};

}  // namespace conedist::detail
