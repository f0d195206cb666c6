#include "proof/sweeps.hpp"

#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"

namespace conedist::detail {
namespace {

// Pivots are measured in units of each row's pivot against I alone. The number of sweeps is flat
// around each of these constants, on random cones and on real features alike.
constexpr double kFirstMargin = 0.5;
constexpr double kFirstBarrier = 0.1;
constexpr double kFastestDecay = 0.4;
/// A row may be inexact by this share of the mean deficit, which halves the work on it.
constexpr double kInexactShare = 0.2;
constexpr double kFirstInexactness = 0.05;
constexpr int kPowerSteps = 3;

}  // namespace

// With M_II = U'U and U'E = [I, -M_IK], the transform of M is E'E less M_KK.
bool RowSweeps::transform() {
  const Grid<double>& m = *matrix_;
  const Index begin = blocks_.begin();
  const Index order = blocks_.order();
  factor_.zeros(blocks_.fixed, begin + order);
  for (Index i = 0; i < blocks_.fixed; ++i) {
    double* row = factor_[i];
    std::copy_n(m[i], begin, row);
    row[begin + i] = 1;
    for (Index a = begin; a < order; ++a) row[begin + a] = -m[i][a];
  }
  if (factorise(factor_, blocks_.fixed, begin + order) < blocks_.fixed) return false;
  gram_of_columns(factor_, blocks_.fixed, begin, order, initial_);
  for (Index a = begin; a < blocks_.end(); ++a) {
    for (Index b = begin; b < order; ++b) initial_[a][b] -= m[a][b];
  }
  tableau_.assign(initial_);
  right_.assign(initial_);
  return true;
}

/// Takes n_I from the solved row, and with it V's column, R's diagonal entry and what the row adds
/// to the right sides of the others. Returns how many of the basis lie in I.
Index RowSweeps::take_multipliers(Index a) {
  const Index begin = blocks_.begin();
  const Index* basis = pivoting_.basis();
  Index count = 0;
  while (count < pivoting_.size() && basis[count] < begin) ++count;
  Weights& n = multipliers_[a - begin];
  n.support.assign(basis, basis + count);
  n.values.assign(pivoting_.values(), pivoting_.values() + count);
  double* row = rows_[0];
  kernels().combine_rows(initial_.data(), initial_.stride(), basis, n.values.data(), count,
                         blocks_.order(), initial_[a], 1, row);
  diagonal_[a] = -initial_[a][a] - n.dot(initial_[a]) - n.dot(row);
  double* column = right_.data() + a;
  const Index stride = right_.stride();
  for (Index b = begin, end = blocks_.end(); b < end; ++b) column[b * stride] = row[b];
  return count;
}

/// Copies the start of rows_[0] into row and column a of the tableau.
void RowSweeps::store_row(Index a, Index width) {
  const double* row = rows_[0];
  std::copy_n(row, width, tableau_[a]);
  double* column = tableau_.data() + a;
  const Index stride = tableau_.stride();
  for (Index b = 0; b < width; ++b) column[b * stride] = row[b];
}

void RowSweeps::keep_weakest(Index a) {
  weakest_.assign(blocks_.order(), 0);
  std::copy_n(pivoting_.slack(), blocks_.fixed, weakest_.data());
  for (Index k = 0; k < pivoting_.size(); ++k) {
    const Index b = pivoting_.basis()[k];
    weakest_[b] = b < blocks_.begin() ? 0 : pivoting_.values()[k];
  }
  weakest_[a] = 1;
}

RowSweeps::Outcome RowSweeps::solve_against_fixed() {
  double least = kInfinity;
  const Index begin = blocks_.begin();
  pivoting_.bind(tableau_, begin, begin);
  for (Index i = blocks_.lines; i < blocks_.fixed; ++i) flip(pivoting_.free(), i);
  for (Index a = begin; a < blocks_.end(); ++a) {
    if (!pivoting_.solve(initial_[a], basic(a))) return Outcome::indefinite;
    take_multipliers(a);
    store_row(a, begin);
    unit_[a] = diagonal_[a];
    if (!(unit_[a] >= least)) {
      least = unit_[a];
      keep_weakest(a);
    }
    if (!(unit_[a] > 0)) return Outcome::refuted;
  }
  return Outcome::open;
}

/// Row a of -R where N_KK = 0.
void RowSweeps::tightest_row(Index a, double* out) const {
  const Index begin = blocks_.begin();
  const Weights& n = multipliers_[a - begin];
  kernels().combine_rows(tableau_.data() + begin, tableau_.stride(), n.support.data(),
                         n.values.data(), n.size(), blocks_.swept, right_[a] + begin, 1,
                         out + begin);
}

/// Spends N_KK on removing the positive entries of R.
void RowSweeps::complete() {
  double* row = rows_[0];
  for (Index a = blocks_.begin(); a < blocks_.end(); ++a) {
    tightest_row(a, row);
    tableau_[a][a] = 0;
    for (Index b = a + 1; b < blocks_.end(); ++b) {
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
  const Index begin = blocks_.begin();
  const Index count = blocks_.swept;
  double* v = rows_[0];
  double* image = rows_[1];
  const double* unit = &unit_[begin];
  for (Index k = 0; k < count; ++k) v[k] = 1 / std::sqrt(unit[k]);
  for (int step = 0;; ++step) {
    kernels().dots(tableau_[begin] + begin, tableau_.stride(), count, count, v, image);
    if (step == kPowerSteps) break;
    for (Index k = 0; k < count; ++k) v[k] += image[k] / unit[k];
  }
  for (Index k = 0; k < count; ++k) {
    tableau_[begin + k][begin + k] = -std::max(unit[k], image[k] / v[k] + kFirstMargin * unit[k]);
  }
}

bool RowSweeps::complement_is_definite() {
  const Index begin = blocks_.begin();
  const Index width = blocks_.order() - begin;
  factor_.reshape(blocks_.swept, width);
  for (Index k = 0; k < blocks_.swept; ++k) {
    const double* from = tableau_[begin + k] + begin;
    double* to = factor_[k];
    for (Index l = 0; l < width; ++l) to[l] = -from[l];
    to[k] = diagonal_[begin + k];
  }
  return factorise(factor_, blocks_.swept, width) == blocks_.swept;
}

void RowSweeps::subtract_multipliers(Grid<double>& s) {
  const Index begin = blocks_.begin();
  double* row = rows_[0];
  for (Index a = begin; a < blocks_.end(); ++a) {
    const Weights& n = multipliers_[a - begin];
    for (Index k = 0; k < n.size(); ++k) {
      if (n.support[k] >= blocks_.lines) s[n.support[k]][a] -= std::max(n.values[k], 0.0);
    }
    tightest_row(a, row);
    for (Index b = a + 1; b < blocks_.end(); ++b) s[a][b] -= std::max(tableau_[a][b] - row[b], 0.0);
  }
}

// Subtracting a number that is not negative cannot round upward, so S <= M holds exactly.
bool RowSweeps::verify() {
  Grid<double>& s = factor_;
  s.assign(*matrix_);
  for (Index i = blocks_.fixed; i < blocks_.begin(); ++i) s[i][i] = 1;
  subtract_multipliers(s);
  return factorise(s, blocks_.end(), blocks_.order()) == blocks_.end();
}

RowSweeps::Outcome RowSweeps::start(const Grid<double>& matrix, Blocks blocks) {
  matrix_ = &matrix;
  blocks_ = blocks;
  words_ = words_for(blocks.order());
  basic_.assign(words_ * blocks.swept, 0);
  if (static_cast<Index>(multipliers_.size()) < blocks.swept) multipliers_.resize(blocks.swept);
  diagonal_.resize(blocks.order());
  unit_.resize(blocks.order());
  rows_.zeros(2, blocks.order());
  weakest_.clear();
  if (!transform()) return Outcome::indefinite;
  if (const Outcome outcome = solve_against_fixed(); outcome != Outcome::open) return outcome;
  complete();
  if (complement_is_definite() && verify()) return Outcome::proved;
  if (blocks.swept == 0) return Outcome::indefinite;
  inflate_diagonal();
  pivoting_.bind(tableau_, blocks.begin(), blocks.end());
  for (Index i = blocks.lines; i < blocks.fixed; ++i) flip(pivoting_.free(), i);
  for (Index a = blocks.begin(); a < blocks.end(); ++a) flip(pivoting_.free(), a);
  barrier_ = kFirstBarrier;
  inexactness_ = kFirstInexactness;
  held_ = 0;
  return Outcome::open;
}

/// Returns false if the pivoting gave up; the row then stays as it was.
bool RowSweeps::solve_row(Index a) {
  const Index begin = blocks_.begin();
  before_.assign(basic(a), basic(a) + words_);
  flip(pivoting_.free(), a);
  const bool solved = pivoting_.solve(right_[a], basic(a), inexactness_ * unit_[a]);
  flip(pivoting_.free(), a);
  if (!solved) {
    std::copy(before_.begin(), before_.end(), basic(a));
    return false;
  }
  // Where row a's constraint against b is tight, so is b's against a.
  for (Index word = begin / kWordBits; word < words_; ++word) {
    for (Word changed = before_[word] ^ basic(a)[word]; changed != 0; changed &= changed - 1) {
      const Index b = word * kWordBits + __builtin_ctzll(changed);
      if (b >= begin) flip(basic(b), a);
    }
  }
  return true;
}

RowSweeps::Outcome RowSweeps::sweep() {
  const Index begin = blocks_.begin();
  double* row = rows_[0];
  double least = kInfinity;
  deficit_ = 0;
  for (Index a = begin; a < blocks_.end(); ++a) {
    if (!solve_row(a)) continue;
    const Index first = take_multipliers(a);
    const Index* tight = pivoting_.basis() + first;
    const double* w = pivoting_.values() + first;
    const Index count = pivoting_.size() - first;
    kernels().combine_rows(tableau_.data() + begin, tableau_.stride(), tight, w, count,
                           blocks_.swept, nullptr, -1, row + begin);
    double spent = 0;  // w'Rw
    for (Index k = 0; k < count; ++k) spent += w[k] * row[tight[k]];
    const double pivot = (diagonal_[a] - spent) / unit_[a];
    row[a] = -std::max(diagonal_[a], spent + barrier_ * unit_[a]);
    store_row(a, blocks_.end());
    deficit_ += std::max(0.0, -pivot);
    if (pivot < least) {
      least = pivot;
      keep_weakest(a);
    }
  }
  // A barrier far below the deficit leaves S nearly singular, and then no row can move.
  const double mean = deficit_ / static_cast<double>(blocks_.swept);
  held_ = mean > kFastestDecay * barrier_ ? held_ + 1 : 0;
  barrier_ = std::clamp(mean, kFastestDecay * barrier_, barrier_);
  inexactness_ = kInexactShare * mean;
  if (!std::isfinite(least)) return Outcome::indefinite;
  return complement_is_definite() && verify() ? Outcome::proved : Outcome::open;
}

// With R = U'U and U'E = [V', I], S⁻¹ is E'E plus M_II⁻¹.
const Grid<double>* RowSweeps::inverse() {
  const Index begin = blocks_.begin();
  const Index offset = blocks_.order() - begin;
  factor_.zeros(blocks_.swept, offset + blocks_.order());
  for (Index k = 0; k < blocks_.swept; ++k) {
    const double* from = tableau_[begin + k];
    for (Index l = 0; l < offset; ++l) factor_[k][l] = -from[begin + l];
    std::copy_n(from, begin, factor_[k] + offset);
    factor_[k][offset + begin + k] = 1;
  }
  if (factorise(factor_, blocks_.swept, offset + blocks_.order()) < blocks_.swept) return nullptr;
  gram_of_columns(factor_, blocks_.swept, offset, blocks_.order(), inverse_);
  for (Index i = 0; i < blocks_.fixed; ++i) {
    for (Index l = 0; l < blocks_.fixed; ++l) inverse_[i][l] += initial_[i][l];
  }
  return &inverse_;
}

}  // namespace conedist::detail
