#include "proof/piece_prover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conedist::detail {
namespace {

constexpr int kMostRestarts = 50;
/// Sweeps between two looks for a higher point. On the whole of P every other look is thorough.
constexpr int kLookEvery = 4;
/// Patience is measured over a window: four sweeps, or one for every twelve rows.
constexpr Index kLeastWindow = 4;
constexpr Index kRowsPerWindowSweep = 12;
/// Two points whose cos² differ by less than this are equally high.
constexpr double kTie = 1e-13;

}  // namespace

void PieceProver::bind(const GramPair& pair, ProofTask& task, Lift lift) {
  pair_ = pair;
  lift_ = std::move(lift);
  task_ = &task;
  ascent_.bind(pair, task.least_cos_squared, task.bracket.work);
  point_.x.clear();
  point_.cos_squared = kInfinity;
  obstacle_.clear();
  swept_ = false;
}

bool PieceProver::consider(const GramPoint* point) {
  if (point == nullptr || !(point->cos_squared < point_.cos_squared - kTie)) return false;
  point_ = *point;
  const double known = std::max(0.0, std::cos(task_->bracket.lower));
  if (task_->bracket.u.size() == 0 || point_.cos_squared < known * known - kTie) {
    if (lift_) point = lift_(point_);
    task_->abandoned |= point != nullptr && !task_->offer(*point);
  }
  return true;
}

bool PieceProver::climb_from_weakest() {
  if (sweeps_.weakest().empty()) return false;
  obstacle_.clear();
  for (Index i = 0; i < pair_.p->count(); ++i) {
    const double weight = sweeps_.weakest()[form_.rows()[i]];
    if (weight != 0) obstacle_.add(i, weight);
  }
  return consider(ascent_.climb(obstacle_));
}

// Three roundings of the relaxation: its mean, the roots of its diagonal, and its heaviest column.
bool PieceProver::climb_from_moments() {
  const Index p = pair_.p->count();
  const Matrix x = resized(moments().matrix, p, p);
  const Vector diagonal = diagonal_of(x);
  Vector roots(p);
  for (Index i = 0; i < p; ++i) roots[i] = std::sqrt(std::abs(diagonal[i]));
  bool higher = false;
  for (const Vector& weights :
       {dots(x, Vector::Ones(p)), roots, row_of(x, largest_first(diagonal, 1)[0])}) {
    Weights start;
    for (Index i = 0; i < p; ++i) start.add(i, weights[i]);
    higher |= consider(ascent_.climb(start));
  }
  return higher;
}

bool PieceProver::stalled(double share) const {
  const Index window = std::max(kLeastWindow, form_.blocks().swept / kRowsPerWindowSweep);
  const auto count = static_cast<Index>(deficits_.size());
  return count > window && sweeps_.barrier_held() &&
         deficits_.back() > share * deficits_[count - 1 - window];
}

PieceProver::Attempt PieceProver::sweep_until_decided(Patience patience) {
  deficits_.clear();
  for (int count = 1; count <= patience.sweeps; ++count) {
    ++task_->bracket.work.sdp_iterations;
    const RowSweeps::Outcome outcome = sweeps_.sweep();
    swept_ = outcome == RowSweeps::Outcome::open;
    if (!swept_) return outcome == RowSweeps::Outcome::proved ? Attempt::proved : Attempt::open;
    deficits_.push_back(std::min(sweeps_.deficit(), count > 1 ? deficits_.back() : kInfinity));
    const bool last = stalled(patience.stalled_share);
    const int phase = count % (2 * kLookEvery);
    if ((last || phase == kLookEvery) && climb_from_weakest()) return Attempt::higher;
    if ((last || (phase == 0 && !lift_)) && climb_from_moments()) return Attempt::higher;
    if (last) break;
  }
  return Attempt::open;
}

PieceProver::Attempt PieceProver::attempt(double gap, Patience patience, bool thrifty) {
  const double level = task_->level();
  const double cosine = std::cos(std::min(level + gap, kRightAngle));
  const double margin = std::sin(gap) * std::sin(2 * level + gap);  // cos²(level) - cosine²
  swept_ = false;
  if (!form_.build(pair_, point_, cosine * cosine, margin, thrifty)) return Attempt::open;
  switch (sweeps_.start(form_.matrix(), form_.blocks())) {
    case RowSweeps::Outcome::proved:
      return Attempt::proved;
    case RowSweeps::Outcome::open:
      return sweep_until_decided(patience);
    case RowSweeps::Outcome::refuted:
      return climb_from_weakest() ? Attempt::higher : Attempt::spoiled;
    default:
      return Attempt::open;
  }
}

bool PieceProver::prove(double gap, Patience patience) {
  bool thrifty = false;
  for (int restart = 0; restart < kMostRestarts; ++restart) {
    if (task_->abandoned || point_.x.size() == 0) break;
    const Attempt result = attempt(gap, patience, thrifty);
    if (result == Attempt::proved) {
      bound_ = std::atan2(std::sqrt(1 - form_.gamma()), std::sqrt(form_.gamma())) + 4 * kEpsilon;
      if (!lift_) climb_from_weakest();  // it may lead to a higher maximum within the gap
      return true;
    }
    if (result == Attempt::open || (result == Attempt::spoiled && thrifty)) break;
    thrifty |= result == Attempt::spoiled;
  }
  return false;
}

Matrix PieceProver::multipliers() {
  Grid<double> negated;
  negated.zeros(form_.blocks().order(), form_.blocks().order());
  sweeps_.subtract_multipliers(negated);
  const Indices& rows = form_.rows();
  const auto order = static_cast<Index>(rows.size());
  Matrix found(order, order);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) {
      found(i, j) = std::abs(negated[rows[i]][rows[j]] + negated[rows[j]][rows[i]]);
    }
  }
  return found;
}

// Without sweeps there is no relaxation, and every generator counts alike.
Moments PieceProver::moments() {
  const Index p = pair_.p->count();
  const Grid<double>* all = swept_ ? sweeps_.inverse() : nullptr;
  const Indices& rows = form_.rows();
  const auto order = all != nullptr ? static_cast<Index>(rows.size()) : p;
  Moments found{axes_from(0, order), {}, Vector::Zero(p)};
  double trace = 0;
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) {
      if (all != nullptr) found.matrix(i, j) = (*all)[rows[i]][rows[j]];
      if (i < p && j < p) trace += found.matrix(i, j) * pair_.p->gram[i][j];
    }
    if (all == nullptr || rows[i] >= form_.blocks().begin()) found.swept.push_back(i);
  }
  found.matrix /= trace;
  for (Index k = 0; k < point_.x.size(); ++k)
    found.centre[point_.x.support[k]] = point_.x.values[k];
  return found;
}

}  // namespace conedist::detail
