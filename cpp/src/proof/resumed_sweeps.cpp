// Handing the sweeps on: to the parts of a piece, or to the same piece at a higher level. Either
// way M only grows, so the old multipliers nearly serve, and the slow first sweeps are saved.
#include <algorithm>

#include "base/tuning.hpp"
#include "proof/sweeps.hpp"

namespace conedist::detail {

SweepState RowSweeps::state(const Indices& generators, Int rows, Int columns) {
  SweepState state{Matrix::Zero(rows, columns), barrier_};
  double* row = rows_[0];
  for (Int a = blocks_.begin(); a < blocks_.end(); ++a) {
    const Int own = generators[a];
    const Weights& n = multipliers(a);
    for (Int k = 0; k < n.size(); ++k) {
      const Int other = generators[n.support[k]];
      state.slack(own, other) = n.values[k];
      if (other < rows) state.slack(other, own) = n.values[k];
    }
    tightest_row(a, row);
    for (Int b = blocks_.begin(); b < blocks_.end(); ++b) {
      state.slack(own, generators[b]) = tableau_[a][b] - row[b];
    }
  }
  return state;
}

// Multipliers within I are lost. More excess makes up for that, unless the blocks differ too much.
bool RowSweeps::take_slack(const Indices& generators, const SweepState& state, double barrier) {
  const Int begin = blocks_.begin();
  std::fill(basic_.begin(), basic_.end(), 0);
  for (Int a = begin; a < blocks_.end(); ++a) {
    Weights& n = multipliers_[a - begin];
    n.clear();
    for (Int i = blocks_.lines; i < blocks_.fixed; ++i) {
      const double value = state.at(generators[a], generators[i]);
      if (!(value > 0)) continue;
      n.add(i, value);
      flip(basic(a), i);
    }
    apply_multipliers(a);
    store_row(a, begin);
  }
  double* row = rows_[0];
  for (Int a = begin; a < blocks_.end(); ++a) {
    tightest_row(a, row);
    tableau_[a][a] = std::min(0.0, state.at(generators[a], generators[a])) - diagonal_[a];
    for (Int b = a + 1; b < blocks_.end(); ++b) {
      const double slack = state.at(generators[a], generators[b]);
      tableau_[a][b] = tableau_[b][a] = row[b] + slack;
      if (slack > 0 &&
          slack * slack > kNegligibleMultiplier * kNegligibleMultiplier * unit_[a] * unit_[b])
        continue;
      flip(basic(a), b);
      flip(basic(b), a);
    }
  }
  double added = 0;
  while (2 * added < kMostResumedExcess) {
    const double more = std::max(added, barrier);
    for (Int a = begin; a < blocks_.end(); ++a) tableau_[a][a] -= more * unit_[a];
    if (is_definite(true)) return true;
    added += more;
  }
  return false;
}

// The rows are still solved against I alone, which gives their units, and may refute the start.
RowSweeps::Start RowSweeps::resume(const Grid<double>& tableau, Blocks blocks,
                                   const Indices& generators, const SweepState& state) {
  bind(tableau, blocks);
  basic_.assign(words_ * blocks.swept, 0);
  for (Int a = blocks.begin(); a < blocks.end(); ++a) {
    for (Int i = blocks.lines; i < blocks.fixed; ++i) {
      if (state.at(generators[a], generators[i]) > 0) flip(basic(a), i);
    }
  }
  const Start outcome = solve_against_fixed();
  if (outcome == Start::refuted) return outcome;
  const double barrier = std::max(kResumedBarrier, state.barrier);
  if (outcome == Start::failed || !take_slack(generators, state, barrier)) {
    return start(tableau, blocks);
  }
  begin_sweeps(barrier);
  return Start::ready;
}

}  // namespace conedist::detail
