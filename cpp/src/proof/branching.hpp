// Branch and bound over pieces of P. Θ is the largest of the pieces' angles.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "proof/piece_prover.hpp"

namespace conedist::detail {

/// A workspace for one thread.
class BranchAndBound {
 public:
  /// The prover, bound to the whole of P. Give it a point before calling one of the others.
  PieceProver& start(const GramPair& root, ProofTask& task);
  /// Tries the start of the sweeps alone, on the whole of P.
  void bound_without_sweeps();
  /// Lowers the task's upper end until it is within the tolerance; or returns why it did not.
  Status run();
  /// Sees each piece once it is proved, with no cut, or else once it is cut. The pieces on the
  /// cut's other side follow at once, and then those on its own. A null piece is the whole of P,
  /// where the tree begins, or begins again.
  using Observer = std::function<void(PieceProver&, const Piece*, const Cut*)>;
  /// Grows one tree to its end, for a bound `gap` above the level. Returns whether that is proved.
  bool run_observed(double gap, const Observer& observer);

 private:
  /// The pieces on which a bound `gap` above the level is yet to be proved, searched depth first.
  struct Tree {
    double gap = 0;
    std::vector<std::shared_ptr<const Piece>> open;
    double bound = 0;  // the largest of the pieces that are done; π if one had to be given up
    bool patient = false;
  };

  [[nodiscard]] double tolerated_gap() const;
  void enter(const Piece* piece);
  void process(Tree& tree, const std::shared_ptr<const Piece>& piece,
               const Observer& observer = nullptr);
  bool grow(Tree& tree, std::int64_t nodes);
  void tighten_coarsely(Tree& coarse, std::int64_t nodes);
  void separate_near_ties();

  GramPair root_{};
  ProofTask* task_ = nullptr;
  PieceProver prover_;
  GramPoint root_point_;
  bool at_root_ = false;  // whether the prover is bound to the root
  PiecePair piece_pair_;
  GramAscent root_ascent_;
};

}  // namespace conedist::detail
