#include "proof/branching.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/limits.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

PieceProver& BranchAndBound::start(const GramPair& root, ProofTask& task, Record* record) {
  root_ = root;
  task_ = &task;
  record_ = record;
  trees_.clear();
  prover_.bind(root, task);
  at_root_ = true;
  return prover_;
}

double BranchAndBound::tolerated_gap() const {
  return std::max(kGapShare * task_->request.options.tol - task_->slack, kFinestGap);
}

Form BranchAndBound::first_form() const {
  if (!has_residual_form(root_) || root_.q->independent) return Form::face;
  const bool overcomplete = root_.p->count() + root_.q->count() > kOvercompleteRays;
  const double widest = overcomplete ? kOvercompleteResidualAngle : kResidualAngle;
  return task_->level() < widest ? Form::residual : Form::face;
}

BranchAndBound::Tree BranchAndBound::planted(Form form, double gap) const {
  Tree tree{form, gap};
  tree.record.room = record_ != nullptr ? record_->room : 0;
  return tree;
}

/// Binds the prover to a piece, and gives the face form a local maximum in it. Returns the sweeps
/// that it can go on from.
std::optional<SweepState> BranchAndBound::enter(const Piece* piece, Form form) {
  if (piece == nullptr) {
    if (std::exchange(at_root_, true)) return {};
    prover_.bind(root_, *task_);
    prover_.consider(&root_point_);
    return {};
  }
  if (std::exchange(at_root_, false)) root_point_ = prover_.point();
  prover_.bind(piece_pair_.build(root_, *piece), *task_, [this](const GramPoint& point) {
    root_ascent_.bind(root_, task_->least_cos_squared, task_->bracket.work);
    const GramPoint* top = root_ascent_.climb(piece_pair_.to_root(point.x));
    if (top != nullptr && top->cos_squared < root_point_.cos_squared) root_point_ = *top;
    return top;
  });
  if (form == Form::face) {
    GramAscent& ascent = prover_.ascent();
    for (const Weights& x : piece->starts) {
      prover_.consider(ascent.climb(piece_pair_.from_parent(x), &prover_.point()));
    }
    if (prover_.point().x.size() == 0) prover_.consider(ascent.climb_from_farthest(1));
  }
  return piece->sweeps ? std::optional(piece_pair_.from_parent(*piece->sweeps)) : std::nullopt;
}

/// Proves the piece, or puts its two parts into the tree.
void BranchAndBound::process(Tree& tree, const std::shared_ptr<const Piece>& piece) {
  ++task_->bracket.work.nodes;
  const bool residual = tree.form == Form::residual;
  const Patience patience = residual ? kResidualPatience : tree.patient ? kPatient : kHasty;
  if (prover_.prove(tree.form, tree.gap, patience, enter(piece.get(), tree.form))) {
    tree.bound = std::max(tree.bound, prover_.bound());
    if (record_ == nullptr) return;
    Evidence evidence = prover_.evidence();
    tree.record.room -= evidence.multipliers.size() / 2;
    if (tree.record.room < 0) throw BudgetSpent{};
    tree.record.entries.emplace_back(std::move(evidence));
    return;
  }
  const Int level = piece ? piece->level + 1 : 1;
  if (!residual && !tree.patient && level > kDeepestHasty) {
    tree = planted(tree.form, tree.gap);
    tree.patient = true;
    return;
  }
  std::optional<Cut> cut;
  if (level <= kDeepestPiece && !task_->abandoned) {
    const GramCone& p = *prover_.pair().p;
    cut = residual ? choose_edge(p, prover_.moments())
                   : choose_cut(p, prover_.moments(), level, std::sin(task_->level() + tree.gap));
  }
  if (!cut) {
    tree.open.clear();
    tree.bound = kPi;
    return;
  }
  if (record_ != nullptr) tree.record.entries.emplace_back(*cut);
  std::shared_ptr<const SweepState> sweeps;
  if (auto state = prover_.state()) sweeps = std::make_shared<SweepState>(std::move(*state));
  for (const Cut& side : {*cut, cut->other_side()}) {
    tree.open.push_back(std::make_shared<const Piece>(
        Piece{piece, side, level, {prover_.point().x, prover_.obstacle()}, sweeps}));
  }
}

/// Works on the next piece. After the last, the tree's bound is proved.
void BranchAndBound::grow(Tree& tree) {
  const auto piece = std::move(tree.open.back());
  tree.open.pop_back();
  const Cost spent = tree.spent + Budget::left();
  process(tree, piece);
  tree.spent = spent - Budget::left();
  if (!tree.open.empty() || tree.bound == kPi) return;
  task_->cap(tree.bound);
  if (record_ != nullptr) *record_ = std::move(tree.record);
}

// A tree proves nothing until it is done. So beside a large one, smaller trees for wider gaps bring
// the upper end down, in case the work is stopped.
void BranchAndBound::tighten_coarsely(std::optional<Tree>& coarse) {
  const double gap = (std::min(task_->upper(), kRightAngle) - task_->level()) / 4;
  if (gap < 2 * tolerated_gap()) return;
  if (!coarse || coarse->gap > 2 * gap) coarse = planted(trees_.front().form, gap);
  if (!coarse->open.empty()) grow(*coarse);
}

// After a proof, another maximum within the tolerance may still be the higher. Such near ties are
// what makes a proof slow, so a slow one earns a try at a much finer gap, which has to find them.
void BranchAndBound::separate_near_ties() {
  const Work& work = task_->bracket.work;
  const bool global = task_->request.options.method == Method::global;
  if (!global &&
      (root_.p->count() + root_.q->count() > kMostRaysForTies || first_form() != Form::face))
    return;
  const bool slow = work.sdp_iterations > (global ? kSlowProofSweeps : kVerySlowProofSweeps);
  if (!slow && prover_.restarts() < kLongChainOfMaxima) return;
  if (tolerated_gap() <= kTieGap) return;
  Tree fine = planted(trees_.front().form, kTieGap);
  for (auto nodes = global ? work.nodes : 1; nodes > 0 && !fine.open.empty(); --nodes) grow(fine);
}

void BranchAndBound::try_without_sweeps() {
  if (prover_.prove(first_form(), tolerated_gap(), {})) task_->cap(prover_.bound());
}

// Neither form is the better on all pairs. So where both may serve, each has a tree, and the one
// that has cost less so far takes the next piece.
void BranchAndBound::sweep_whole() {
  const Form first = first_form();
  trees_.push_back(planted(first, tolerated_gap()));
  if (has_residual_form(root_) && (!root_.q->independent || task_->level() < kResidualAngle)) {
    const Cost rays = root_.p->count() + root_.q->count();
    trees_.push_back(planted(first == Form::face ? Form::residual : Form::face, tolerated_gap()));
    trees_.back().spent = kSecondFormHandicap * rays * rays * rays;
  }
  grow(trees_.front());
}

void BranchAndBound::branch() {
  const bool global = task_->request.options.method == Method::global;
  const Work& work = task_->bracket.work;
  std::optional<Tree> coarse;
  double tried_level = task_->level();
  for (std::int64_t turn = 1; !task_->closed() && !task_->abandoned; ++turn) {
    if (!global && work.nodes >= kAutomaticNodes) return task_->bracket.stop(Status::budget);
    if (first_form() == Form::face && task_->level() > tried_level + tolerated_gap()) {
      // The cuts were chosen at a lower maximum. At the new one, the whole may need none.
      Tree whole = planted(Form::face, tolerated_gap());
      grow(whole);
      tried_level = task_->level();
      continue;
    }
    Tree* next = nullptr;
    for (Tree& tree : trees_) {
      if (tree.open.empty() && tree.bound < kPi) return;  // rounding keeps the gap open
      if (!tree.open.empty() && (next == nullptr || tree.spent < next->spent)) next = &tree;
    }
    if (next != nullptr) grow(*next);
    const bool coarse_turn = turn > kPiecesBeforeCoarse && turn % kCoarseEvery == 0;
    const std::int64_t nodes = work.nodes;
    if (record_ == nullptr && (coarse_turn || next == nullptr)) tighten_coarsely(coarse);
    if (next == nullptr && (work.nodes == nodes || work.nodes >= kAutomaticNodes)) return;
  }
  if (record_ == nullptr && !task_->abandoned) separate_near_ties();
}

}  // namespace conedist::detail
