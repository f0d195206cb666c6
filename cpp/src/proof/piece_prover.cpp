#include "proof/piece_prover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"

namespace conedist::detail {

void PieceProver::bind(const GramPair& pair, ProofTask& task, ToRoot to_root) {
  pair_ = pair;
  to_root_ = std::move(to_root);
  task_ = &task;
  ascent_.bind(pair, task.least_cos_squared, task.bracket.work);
  point_.x.clear();
  point_.cos_squared = kInfinity;
  obstacle_.clear();
  restarts_ = 0;
  swept_ = false;
}

bool PieceProver::consider(const GramPoint* point) {
  if (point == nullptr || !(point->cos_squared < point_.cos_squared - kEquallyHigh)) return false;
  point_ = *point;
  const double known = std::max(0.0, std::cos(task_->bracket.lower()));
  if (!task_->bracket.has_witness() || point_.cos_squared < known * known - kEquallyHigh) {
    if (to_root_) point = to_root_(point_);
    task_->abandoned |= point != nullptr && !task_->offer(*point);
  }
  return true;
}

// Between near copies most mixtures lie in Q, where no slope shows the way. What the sweeps' Y
// leaves of a mixture still points out of Q.
bool PieceProver::climb_from(const Weights& x, bool exactly) {
  if (kind_ == Form::face) return consider(ascent_.climb(x, exactly ? nullptr : &point_));
  const double level = task_->level();
  consider(ascent_.climb_from_residual(x, form_.weights_on_q(sweeps_, x)));
  consider(ascent_.climb(x));
  return task_->level() > level || task_->abandoned;
}

bool PieceProver::climb_from_weakest(bool exactly) {
  if (sweeps_.weakest().empty()) return false;
  obstacle_.clear();
  for (Int i = 0; i < pair_.p->count(); ++i) {
    const double weight = sweeps_.weakest()[form_.rows()[i]];
    if (weight != 0) obstacle_.add(i, weight);
  }
  return climb_from(obstacle_, exactly);
}

// Roundings of the relaxation: its mean, the roots of its diagonal, and its heaviest swept
// columns.
bool PieceProver::climb_from_moments(bool last) {
  const Int p = pair_.p->count();
  const Matrix x = resized(moments().matrix, p, p);
  const Vector diagonal = diagonal_of(x);
  Vector roots(p);
  for (Int i = 0; i < p; ++i) roots[i] = std::sqrt(std::abs(diagonal[i]));
  std::vector<Vector> starts = {dots(x, Vector::Ones(p)), roots};
  Vector swept = Vector::Zero(p);
  for (const Int i : moments().swept) {
    if (i < p) swept[i] = diagonal[i];
  }
  const Int columns = !to_root_ && (last || kind_ == Form::residual) ? kThoroughLookColumns : 1;
  for (const Int i : largest_first(swept, columns)) starts.push_back(row_of(x, i));
  bool higher = false;
  for (const Vector& weights : starts) {
    Weights start;
    for (Int i = 0; i < p; ++i) start.add(i, weights[i]);
    higher |= climb_from(start);
  }
  return higher;
}

bool PieceProver::stalled(Patience patience) const {
  const Int window = std::max(kLeastStallWindow, form_.blocks().swept / patience.rows_per_sweep);
  const auto count = static_cast<Int>(deficits_.size());
  if (count <= window || !sweeps_.barrier_held()) return false;
  const auto keeps = [&](double share, Int sweeps) {
    return deficits_.back() > share * deficits_[count - 1 - sweeps];
  };
  return keeps(patience.stalled_share, window) ||
         (sweeps_.has_many_rows() &&
          keeps(patience.late_share, std::max(kLeastStallWindow, count / 3)));
}

/// After so many sweeps, looks for a higher point if it is time to. Returns whether it found one.
bool PieceProver::look_higher(int count, bool last) {
  if (last) return climb_from_weakest(true) || climb_from_moments(true);
  if (count % kLookEvery != 0 || deficits_.back() < kFallingDeficitShare * deficits_[count - 3])
    return false;
  if (count % (2 * kLookEvery) == 0) return !to_root_ && climb_from_moments(false);
  if (!climb_from_weakest((count + kLookEvery) % kExactLookEvery == 0)) return false;
  // The face form is about to lose its sweeps, and they may lead higher still.
  if (!to_root_ && kind_ == Form::face) climb_from_moments(false);
  return true;
}

PieceProver::Attempt PieceProver::sweep_until_decided(Patience patience) {
  deficits_.clear();
  for (int count = 1; count <= patience.sweeps; ++count) {
    ++task_->bracket.work.sdp_iterations;
    moments_.reset();
    swept_ = sweeps_.sweep(patience.accelerated);
    if (!swept_) return Attempt::open;
    if (sweeps_.definite() && form_.verify(sweeps_)) return Attempt::proved;
    deficits_.push_back(std::min(sweeps_.deficit(), count > 1 ? deficits_.back() : kInfinity));
    const bool last = stalled(patience);
    if (look_higher(count, last)) return Attempt::higher;
    if (last) break;
    if (patience.accelerated && count > 1 && count < patience.sweeps) sweeps_.extrapolate();
  }
  return Attempt::open;
}

PieceProver::Attempt PieceProver::attempt(double gap, Patience patience,
                                          const std::optional<SweepState>& start) {
  const double level = task_->level();
  const double cosine = std::cos(std::min(level + gap, kRightAngle));
  const double margin = std::sin(gap) * std::sin(2 * level + gap);  // cos²(level) - cosine²
  swept_ = false;
  moments_.reset();
  const bool built = kind_ == Form::face ? form_.build(pair_, point_, cosine * cosine, margin)
                                         : form_.build_residual(pair_, cosine * cosine, margin);
  if (!built) return Attempt::open;
  const RowSweeps::Start outcome =
      start ? sweeps_.resume(form_.tableau(), form_.blocks(), form_.generators(), *start)
            : sweeps_.start(form_.tableau(), form_.blocks(), refuted_);
  refuted_ = outcome == RowSweeps::Start::refuted && kind_ == Form::residual;
  if (outcome == RowSweeps::Start::failed) return Attempt::open;
  if (outcome == RowSweeps::Start::refuted) {
    return climb_from_weakest(true) ? Attempt::higher : Attempt::open;
  }
  if (sweeps_.definite() && form_.verify(sweeps_)) return Attempt::proved;
  return sweep_until_decided(patience);
}

bool PieceProver::prove(Form form, double gap, Patience patience, std::optional<SweepState> start) {
  kind_ = form;
  swept_ = refuted_ = false;
  moments_.reset();
  for (int restart = 0; restart < kMostRestarts; ++restart) {
    if (task_->abandoned || (form == Form::face && point_.x.size() == 0)) break;
    const Attempt result = attempt(gap, patience, start);
    if (result == Attempt::proved) {
      bound_ = acute_angle_of(form_.gamma());
      if (!to_root_) climb_from_weakest();  // it may lead to a higher maximum within the gap
      return true;
    }
    if (result == Attempt::open) break;
    if (swept_) start = kind_ == Form::residual ? state() : std::nullopt;
    ++restarts_;
    if (restart == kMostAcceleratedRestarts) patience.accelerated = false;
  }
  return false;
}

// The residual form sweeps only the rows of P.
std::optional<SweepState> PieceProver::state() {
  if (!swept_) return {};
  const Int all = pair_.p->count() + pair_.q->count();
  return sweeps_.state(form_.generators(), kind_ == Form::face ? all : pair_.p->count(), all);
}

// Without sweeps there is no relaxation, and every generator counts alike. The residual form is cut
// only at edges, which needs no moments of t.
const Moments& PieceProver::moments() {
  if (moments_) return *moments_;
  const Int p = pair_.p->count();
  const bool with_t = kind_ == Form::face;
  const Grid<double>* all = swept_ ? sweeps_.inverse(with_t) : nullptr;
  Indices rows;
  for (Int a = 0; a < p + (all != nullptr && with_t ? pair_.q->count() : 0); ++a) {
    if (a >= p && a < p + pair_.q->lines) continue;
    rows.push_back(all != nullptr && with_t ? form_.rows()[a] : a);
  }
  const auto order = static_cast<Int>(rows.size());
  Moments found{axes_from(0, order), {}, Vector::Zero(p)};
  double trace = 0;
  for (Int i = 0; i < order; ++i) {
    for (Int j = 0; j < order; ++j) {
      if (all != nullptr) found.matrix(i, j) = (*all)[rows[i]][rows[j]];
      if (i < p && j < p) trace += found.matrix(i, j) * pair_.p->gram[i][j];
    }
    if (all == nullptr || rows[i] >= form_.blocks().begin()) found.swept.push_back(i);
  }
  found.matrix /= trace;
  for (Int k = 0; k < point_.x.size(); ++k) found.centre[point_.x.support[k]] = point_.x.values[k];
  return moments_.emplace(std::move(found));
}

}  // namespace conedist::detail
