#include "proof/branching.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace conedist::detail {
namespace {

// Cutting early is usually quickest. But where the relaxation is exact and the sweeps only slow, as
// on wide and degenerate cones, cuts do not help, and the tree just grows deeper. It is then begun
// again with more patience.
constexpr Patience kHasty{100, 0.8};
constexpr Patience kPatient{1000, 0.99};
constexpr Index kDeepestHasty = 24;
constexpr Index kDeepest = 100;
constexpr std::int64_t kFirstRound = 32;  // nodes
constexpr std::int64_t kAutomaticNodes = 4000;
/// A proof with more sweeps than this may have been slowed by a near tie.
constexpr std::int64_t kSlowProof = 8;
constexpr double kTieGap = 1e-7;
/// No gap is asked for that is less than this.
constexpr double kFinestGap = 1e-10;

}  // namespace

PieceProver& BranchAndBound::start(const GramPair& root, ProofTask& task) {
  root_ = root;
  task_ = &task;
  prover_.bind(root, task);
  at_root_ = true;
  return prover_;
}

double BranchAndBound::tolerated_gap() const {
  return std::max(0.99 * task_->request.options.tol - task_->slack, kFinestGap);
}

void BranchAndBound::bound_without_sweeps() {
  if (prover_.prove(tolerated_gap(), {})) task_->cap(prover_.bound());
}

/// Binds the prover to a piece, and finds a local maximum in it.
void BranchAndBound::enter(const Piece* piece) {
  if (piece == nullptr) {
    if (!at_root_) start(root_, *task_).consider(&root_point_);
    return;
  }
  if (std::exchange(at_root_, false)) root_point_ = prover_.point();
  prover_.bind(piece_pair_.build(root_, *piece), *task_, [this](const GramPoint& point) {
    root_ascent_.bind(root_, task_->least_cos_squared, task_->bracket.work);
    return root_ascent_.climb(piece_pair_.to_root(point.x));
  });
  GramAscent& ascent = prover_.ascent();
  for (const Weights& x : piece->starts) prover_.consider(ascent.climb(piece_pair_.from_parent(x)));
  if (prover_.point().x.size() == 0) prover_.consider(ascent.climb(ascent.farthest(1)[0]));
}

/// Proves the piece, or puts its two parts into the tree.
void BranchAndBound::process(Tree& tree, const std::shared_ptr<const Piece>& piece,
                             const Observer& observer) {
  ++task_->bracket.work.nodes;
  enter(piece.get());
  if (prover_.prove(tree.gap, tree.patient ? kPatient : kHasty)) {
    tree.bound = std::max(tree.bound, prover_.bound());
    if (observer) observer(prover_, piece.get(), nullptr);
    return;
  }
  const Index level = piece ? piece->level + 1 : 1;
  if (!tree.patient && level > kDeepestHasty) {
    tree = {tree.gap, {nullptr}, 0, true};
    return;
  }
  std::optional<Cut> cut;
  if (level <= kDeepest && !task_->abandoned)
    cut = choose_cut(*prover_.pair().p, prover_.moments(), level);
  if (!cut) {
    tree = {tree.gap, {}, kPi};
    return;
  }
  if (observer) observer(prover_, piece.get(), &*cut);
  for (const Cut& side : {*cut, cut->other_side()}) {
    tree.open.push_back(std::make_shared<const Piece>(
        Piece{piece, side, level, {prover_.point().x, prover_.obstacle()}}));
  }
}

/// Works on so many pieces. Returns whether there is no more to do in this tree.
bool BranchAndBound::grow(Tree& tree, std::int64_t nodes) {
  for (; nodes > 0 && !tree.open.empty(); --nodes) {
    if (task_->abandoned || task_->level() + tree.gap + task_->slack >= task_->upper()) return true;
    const auto piece = std::move(tree.open.back());
    tree.open.pop_back();
    process(tree, piece);
  }
  if (tree.open.empty()) task_->cap(tree.bound);
  return tree.open.empty();
}

// A tree proves nothing until it is done. So beside a large one, smaller trees for wider gaps bring
// the upper end down, in case the work is stopped.
void BranchAndBound::tighten_coarsely(Tree& coarse, std::int64_t nodes) {
  const Work& work = task_->bracket.work;
  for (const std::int64_t last = work.nodes + nodes; work.nodes < last && coarse.bound < kPi;) {
    const double upper = task_->upper();
    const double gap = (std::min(upper, kRightAngle) - task_->level()) / 4;
    if (gap < 2 * tolerated_gap()) return;
    if (coarse.open.empty() || coarse.gap > 2 * gap) coarse = {gap, {nullptr}, 0};
    if (grow(coarse, last - work.nodes) && task_->upper() == upper) return;
  }
}

// After a proof, another maximum within the tolerance may still be the higher. Such near ties are
// what makes a proof slow, so a slow one earns a try at a much finer gap, which has to find them.
void BranchAndBound::separate_near_ties() {
  const Work& work = task_->bracket.work;
  if (work.sdp_iterations <= kSlowProof || tolerated_gap() <= kTieGap) return;
  Tree fine{kTieGap, {nullptr}, 0};
  grow(fine, work.nodes);
}

bool BranchAndBound::run_observed(double gap, const Observer& observer) {
  Tree tree{gap, {nullptr}, 0};
  while (!tree.open.empty()) {
    const auto piece = std::move(tree.open.back());
    tree.open.pop_back();
    process(tree, piece, observer);
  }
  return tree.bound < kPi;
}

Status BranchAndBound::run() {
  const bool global = task_->request.options.method == Method::global;
  Tree exact{tolerated_gap(), {nullptr}, 0};
  Tree coarse;
  for (std::int64_t nodes = kFirstRound;; nodes += nodes / 2) {
    const bool done = grow(exact, nodes);
    if (task_->closed()) break;
    tighten_coarsely(coarse, nodes / 4);
    if (done) return Status::numerical;
    if (!global && task_->bracket.work.nodes >= kAutomaticNodes) return Status::budget;
  }
  if (global) separate_near_ties();
  return Status::numerical;
}

}  // namespace conedist::detail
