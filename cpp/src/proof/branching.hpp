// Branch and bound over pieces of P. Θ is the largest of the pieces' angles.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "proof/piece_prover.hpp"

namespace conedist::detail {

/// A tree written down for a certificate, in preorder: after a cut comes its other side, and then
/// its own.
struct Record {
  std::vector<std::variant<Cut, Evidence>> entries;
  /// How many more numbers may be written down. Past that, the budget counts as spent.
  Int room = 0;
};

/// A workspace for one thread.
class BranchAndBound {
 public:
  /// The prover, bound to the whole of P. Give it a point before calling the others. If there is a
  /// record, it gets the tree that closes the task.
  PieceProver& start(const GramPair& root, ProofTask& task, Record* record = nullptr);
  /// The form that will be tried first.
  [[nodiscard]] Form first_form() const;
  /// Tries the start of the sweeps alone. A row that fails there leads to a higher maximum.
  void try_without_sweeps();
  /// Sweeps the whole of P.
  void sweep_whole();
  /// After that: cuts P into pieces until the task is closed, or no more can be done.
  void branch();

 private:
  /// The pieces on which a bound `gap` above the level is yet to be proved, searched depth first.
  struct Tree {
    Form form = Form::face;
    double gap = 0;
    std::vector<std::shared_ptr<const Piece>> open{nullptr};
    double bound = 0;  // the largest of the pieces that are done; π if one had to be given up
    bool patient = false;
    Cost spent = 0;
    Record record{};
  };

  [[nodiscard]] double tolerated_gap() const;
  [[nodiscard]] Tree planted(Form form, double gap) const;
  std::optional<SweepState> enter(const Piece* piece, Form form);
  void process(Tree& tree, const std::shared_ptr<const Piece>& piece);
  void grow(Tree& tree);
  void tighten_coarsely(std::optional<Tree>& coarse);
  void separate_near_ties();

  GramPair root_{};
  ProofTask* task_ = nullptr;
  Record* record_ = nullptr;
  std::vector<Tree> trees_;
  PieceProver prover_;
  GramPoint root_point_;
  bool at_root_ = false;  // whether the prover is bound to the root
  PiecePair piece_pair_;
  GramAscent root_ascent_;
};

}  // namespace conedist::detail
