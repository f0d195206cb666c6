#include "proof/sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

// With ±T_EE = U'U and U'Z = [∓I, T_EO], the new tableau is T_OO ∓ Z'Z.
bool exchange(Grid<double>& tableau, Int order, const Indices& chosen, double sign,
              Grid<double>& factor) {
  const auto count = static_cast<Int>(chosen.size());
  const Int offset = round_up(count, kBlock);
  if (count == 0) return true;
  factor.zeros(count, offset + order);
  for (Int k = 0; k < count; ++k) {
    double* from = tableau[chosen[k]];
    double* to = factor[k];
    std::copy_n(from, order, to + offset);
    for (Int l = 0; l < count; ++l) {
      to[l] = sign * from[chosen[l]];
      to[offset + chosen[l]] = l == k ? -sign : 0;
    }
    std::fill_n(from, order, 0);
  }
  if (factorise(factor, count, offset + order) < count) return false;
  for (Int a = 0; a < order; ++a) {
    for (const Int b : chosen) tableau[a][b] = 0;
  }
  add_gram_of_columns(factor, count, offset, order, -sign, tableau);
  return true;
}

bool RowSweeps::has_many_rows() const { return blocks_.swept >= kRowsToAccelerate; }

/// Takes n_I from the solved row.
void RowSweeps::take_multipliers(Int a) {
  const Int* basis = pivoting_.basis();
  const Int count = std::lower_bound(basis, basis + pivoting_.size(), blocks_.begin()) - basis;
  Weights& n = multipliers_[a - blocks_.begin()];
  n.support.assign(basis, basis + count);
  n.values.assign(pivoting_.values(), pivoting_.values() + count);
  apply_multipliers(a);
}

/// From n_I: V's column in rows_[0], R's diagonal entry, and what the row adds to the right sides
/// of the others.
void RowSweeps::apply_multipliers(Int a) {
  const Weights& n = multipliers(a);
  const double* initial = (*initial_)[a];
  double* row = rows_[0];
  kernels().combine_rows(initial_->data(), initial_->stride(), n.support.data(), n.values.data(),
                         n.size(), blocks_.order(), initial, 1, row);
  diagonal_[a] = -initial[a] - n.dot(initial) - n.dot(row);
  double* column = right_.data() + a;
  const Int stride = right_.stride();
  for (Int b = blocks_.begin(), end = blocks_.end(); b < end; ++b) column[b * stride] = row[b];
}

/// Copies the start of rows_[0] into row and column a of the tableau.
void RowSweeps::store_row(Int a, Int width) {
  const double* row = rows_[0];
  std::copy_n(row, width, tableau_[a]);
  double* column = tableau_.data() + a;
  const Int stride = tableau_.stride();
  for (Int b = 0; b < width; ++b) column[b * stride] = row[b];
}

void RowSweeps::keep_weakest(Int a) {
  weakest_.assign(blocks_.order(), 0);
  std::copy_n(pivoting_.slack(), blocks_.fixed, weakest_.data());
  for (Int k = 0; k < pivoting_.size(); ++k) {
    const Int b = pivoting_.basis()[k];
    weakest_[b] = b < blocks_.begin() ? 0 : pivoting_.values()[k];
  }
  weakest_[a] = 1;
}

RowSweeps::Start RowSweeps::solve_against_fixed() {
  double least = kInfinity;
  const Int begin = blocks_.begin();
  pivoting_.bind(tableau_, begin, begin, blocks_.dependent);
  for (Int i = blocks_.lines; i < blocks_.fixed; ++i) flip(pivoting_.free(), i);
  for (Int a = begin; a < blocks_.end(); ++a) {
    if (!pivoting_.solve((*initial_)[a], basic(a))) return Start::failed;
    take_multipliers(a);
    store_row(a, begin);
    unit_[a] = diagonal_[a];
    if (!(unit_[a] >= least)) {
      least = unit_[a];
      keep_weakest(a);
    }
    if (!(unit_[a] > 0)) return Start::refuted;
  }
  return Start::ready;
}

/// Row a of -R where N_KK = 0.
void RowSweeps::tightest_row(Int a, double* out) const {
  const Int begin = blocks_.begin();
  const Weights& n = multipliers_[a - begin];
  kernels().combine_rows(tableau_.data() + begin, tableau_.stride(), n.support.data(),
                         n.values.data(), n.size(), blocks_.swept, right_[a] + begin, 1,
                         out + begin);
}

/// Spends N_KK on removing the positive entries of R.
void RowSweeps::complete() {
  double* row = rows_[0];
  for (Int a = blocks_.begin(); a < blocks_.end(); ++a) {
    tightest_row(a, row);
    tableau_[a][a] = 0;
    for (Int b = a + 1; b < blocks_.end(); ++b) {
      tableau_[a][b] = tableau_[b][a] = std::max(row[b], 0.0);
      const Word tight = row[b] > 0 ? 1 : 0;
      basic(a)[b / kWordBits] |= tight << (b % kWordBits);
      basic(b)[a / kWordBits] |= tight << (a % kWordBits);
    }
  }
}

// No entry of R off the diagonal is positive, so it is definite if Rv > 0 for some v > 0. A few
// steps of the power method give a v for which the diagonal needs to grow little.
void RowSweeps::inflate_diagonal() {
  const Int begin = blocks_.begin();
  const Int count = blocks_.swept;
  double* v = rows_[0];
  double* image = rows_[1];
  const double* unit = &unit_[begin];
  for (Int k = 0; k < count; ++k) v[k] = 1 / std::sqrt(unit[k]);
  for (int step = 0;; ++step) {
    kernels().dots(tableau_[begin] + begin, tableau_.stride(), count, count, v, image);
    if (step == kDiagonalPowerSteps) break;
    for (Int k = 0; k < count; ++k) v[k] += image[k] / unit[k];
  }
  for (Int k = 0; k < count; ++k) {
    tableau_[begin + k][begin + k] =
        -std::max(unit[k], image[k] / v[k] + kFirstPivotMargin * unit[k]);
  }
}

bool RowSweeps::is_definite(bool with_excess) {
  const Int begin = blocks_.begin();
  const Int width = blocks_.order() - begin;
  factor_.reshape(blocks_.swept, width);
  for (Int k = 0; k < blocks_.swept; ++k) {
    const double* from = tableau_[begin + k] + begin;
    double* to = factor_[k];
    for (Int l = 0; l < width; ++l) to[l] = -from[l];
    if (!with_excess) to[k] = diagonal_[begin + k];
  }
  return factorise(factor_, blocks_.swept, width) == blocks_.swept;
}

void RowSweeps::list_multipliers(const Indices& place, Grid<double>& n) {
  const auto set = [&](Int a, Int b, double value) {
    const auto [first, second] = std::minmax(place[a], place[b]);
    if (first >= 0 && value > 0) n[first][second] = value;
  };
  double* row = rows_[0];
  for (Int a = blocks_.begin(); a < blocks_.end(); ++a) {
    const Weights& own = multipliers(a);
    for (Int k = 0; k < own.size(); ++k) {
      if (own.support[k] >= blocks_.lines) set(own.support[k], a, own.values[k]);
    }
    tightest_row(a, row);
    for (Int b = a + 1; b < blocks_.end(); ++b) set(a, b, tableau_[a][b] - row[b]);
  }
}

void RowSweeps::bind(const Grid<double>& tableau, Blocks blocks) {
  initial_ = &tableau;
  tableau_.assign(tableau);
  right_.assign(tableau);
  blocks_ = blocks;
  words_ = words_for(blocks.order());
  if (static_cast<Int>(multipliers_.size()) < blocks.swept) multipliers_.resize(blocks.swept);
  diagonal_.resize(blocks.order());
  unit_.resize(blocks.order());
  rows_.zeros(2, blocks.order());
  weakest_.clear();
  short_rows_.clear();
  moving_ = false;
  momentum_ = kSweepMomentum;
  excess_ = 1;
}

void RowSweeps::begin_sweeps(double barrier) {
  pivoting_.bind(tableau_, blocks_.begin(), blocks_.end(), blocks_.dependent);
  for (Int i = blocks_.lines; i < blocks_.fixed; ++i) flip(pivoting_.free(), i);
  for (Int a = blocks_.begin(); a < blocks_.end(); ++a) flip(pivoting_.free(), a);
  barrier_ = barrier;
  inexactness_ = kFirstRowInexactness * barrier / kFirstBarrier;
  held_ = 0;
}

RowSweeps::Start RowSweeps::start(const Grid<double>& tableau, Blocks blocks, bool again) {
  bind(tableau, blocks);
  if (!again) basic_.assign(words_ * blocks.swept, 0);
  if (const Start outcome = solve_against_fixed(); outcome != Start::ready) return outcome;
  complete();
  if (blocks.swept > 0) inflate_diagonal();
  begin_sweeps(has_many_rows() ? kHigherBarrier * kFirstBarrier : kFirstBarrier);
  return Start::ready;
}

// Sweeps creep along the boundary of the definite matrices, so momentum saves about half of them.
// It may take S outside; the excess then grows until S is definite again, or else the step is taken
// back. It may also break S <= M, but the next sweep sets every row anew.
void RowSweeps::extrapolate() {
  const Int begin = blocks_.begin();
  const Int order = blocks_.order();
  if (!has_many_rows()) return;
  if (!std::exchange(moving_, true)) {
    last_tableau_.assign(tableau_);
    last_right_.assign(right_);
    return;
  }
  checkpoint(2 * order * blocks_.swept);
  const double momentum = momentum_ / (1 + kSweepBraking * excess_);
  const auto move_on = [&](double* now, double* last, Int first) {
    for (Int b = first; b < order; ++b) {
      const double here = now[b];
      now[b] += momentum * (here - last[b]);
      last[b] = here;
    }
  };
  for (Int a = 0; a < blocks_.end(); ++a)
    move_on(tableau_[a], last_tableau_[a], a < begin ? begin : 0);
  for (Int a = begin; a < blocks_.end(); ++a) move_on(right_[a], last_right_[a], begin);
  double added = 0;
  for (excess_ = std::max(kExcessDecay * excess_, kLeastExcess); excess_ < kMostExcess;
       excess_ *= 2) {
    for (Int a = begin; a < blocks_.end(); ++a) {
      tableau_[a][a] =
          std::min(tableau_[a][a], -diagonal_[a]) - (excess_ * barrier_ - added) * unit_[a];
    }
    added = excess_ * barrier_;
    if (is_definite(true)) return;
  }
  tableau_.assign(last_tableau_);
  right_.assign(last_right_);
  momentum_ /= 2;
  excess_ = 1;
}

/// Returns false if the pivoting gave up; the row then stays as it was.
bool RowSweeps::solve_row(Int a) {
  const Int begin = blocks_.begin();
  before_.assign(basic(a), basic(a) + words_);
  flip(pivoting_.free(), a);
  const bool solved = pivoting_.solve(right_[a], basic(a), inexactness_ * unit_[a]);
  flip(pivoting_.free(), a);
  if (!solved) {
    std::copy(before_.begin(), before_.end(), basic(a));
    return false;
  }
  // Where row a's constraint against b is tight, so is b's against a.
  for (Int word = begin / kWordBits; word < words_; ++word) {
    for (Word changed = before_[word] ^ basic(a)[word]; changed != 0; changed &= changed - 1) {
      const Int b = word * kWordBits + __builtin_ctzll(changed);
      if (b >= begin) flip(basic(b), a);
    }
  }
  return true;
}

/// Sets row a of S, and returns its pivot; or infinity, if the row stays as it was.
double RowSweeps::set_row(Int a) {
  if (!solve_row(a)) return kInfinity;
  take_multipliers(a);
  double* row = rows_[0];
  const double* partial = pivoting_.partial_slack();
  const double* slack = pivoting_.slack();
  for (Int b = blocks_.begin(); b < blocks_.end(); ++b) row[b] = partial[b] - slack[b];
  double spent = 0;  // w'Rw
  for (Int k = multipliers(a).size(); k < pivoting_.size(); ++k) {
    spent += pivoting_.values()[k] * row[pivoting_.basis()[k]];
  }
  row[a] = -std::max(diagonal_[a], spent + barrier_ * unit_[a]);
  store_row(a, blocks_.end());
  return (diagonal_[a] - spent) / unit_[a];
}

// The last rows are the t. Taking them first saves a seventh of the sweeps, unless the generators
// are dependent: on flux cones it costs a third more.
//
// Among many rows a few hold the proof up, while the others soon have room to spare. So those that
// fell short in the last sweep get further turns, spread over this one. That at most doubles it.
bool RowSweeps::sweep(bool further_turns) {
  const Indices again = std::exchange(short_rows_, {});
  const Int turns = !further_turns || again.empty() || !has_many_rows()
                        ? 0
                        : std::min(kMostRowTurns, blocks_.swept / static_cast<Int>(again.size()));
  double least = kInfinity;
  deficit_ = 0;
  for (Int k = 0, turn = 0; k < blocks_.swept; ++k) {
    if (turn < turns && k * turns >= turn * blocks_.swept) {
      ++turn;
      for (const Int a : again) set_row(a);
    }
    const Int a = blocks_.dependent ? blocks_.begin() + k : blocks_.end() - 1 - k;
    const double pivot = set_row(a);
    if (pivot < 0) {
      deficit_ -= pivot;
      short_rows_.push_back(a);
    }
    if (pivot < least) {
      least = pivot;
      keep_weakest(a);
    }
  }
  // A barrier far below the deficit leaves S nearly singular, and then no row can move.
  const double mean = deficit_ / static_cast<double>(blocks_.swept);
  held_ = mean > kFastestBarrierDecay * barrier_ ? held_ + 1 : 0;
  const double wanted = has_many_rows() ? kHigherBarrier * mean : mean;
  barrier_ = std::clamp(wanted, kFastestBarrierDecay * barrier_, barrier_);
  inexactness_ = kInexactRowShare * mean;
  return std::isfinite(least);
}

// With R = U'U and U'E = [V', I], S⁻¹ is E'E plus M_II⁻¹.
const Grid<double>* RowSweeps::inverse(bool whole) {
  const Int begin = blocks_.begin();
  const Int offset = blocks_.order() - begin;
  const Int fixed = whole ? begin : 0;
  const Int order = fixed + offset;
  factor_.zeros(blocks_.swept, offset + order);
  for (Int k = 0; k < blocks_.swept; ++k) {
    const double* from = tableau_[begin + k];
    for (Int l = 0; l < offset; ++l) factor_[k][l] = -from[begin + l];
    std::copy_n(from, fixed, factor_[k] + offset);
    factor_[k][offset + fixed + k] = 1;
  }
  if (factorise(factor_, blocks_.swept, offset + order) < blocks_.swept) return nullptr;
  gram_of_columns(factor_, blocks_.swept, offset, order, inverse_);
  for (Int i = 0; whole && i < blocks_.fixed; ++i) {
    for (Int l = 0; l < blocks_.fixed; ++l) inverse_[i][l] += (*initial_)[i][l];
  }
  return &inverse_;
}

}  // namespace conedist::detail
