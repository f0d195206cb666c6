// Linear complementarity by block principal pivoting. See kernels.hpp for the problem.
#pragma once

#include "kernels/factor_loops.hpp"
#include "kernels/vector_loops.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

inline bool has(const Word* set, Word i) {
  return (set[i / kWordBits] >> (i % kWordBits) & 1) != 0;
}
inline void toggle(Word* set, Word i) { set[i / kWordBits] ^= Word{1} << (i % kWordBits); }

inline double diagonal(const Lcp& lcp, Int i) {
  return __builtin_fabs(lcp.matrix[i * lcp.stride + i]);
}

inline double entering_gain(const Lcp& lcp, Int i) {
  return lcp.slack[i] * lcp.slack[i] / diagonal(lcp, i);
}

/// Lists the members of a set in ascending order, and returns their number.
inline Int list_members(const Word* set, Int words, Int* members) {
  Int count = 0;
  for (Int word = 0; word < words; ++word) {
    for (Word left = set[word]; left != 0; left &= left - 1) {
      members[count++] = word * kWordBits + __builtin_ctzll(left);
    }
  }
  return count;
}

/// Solves T z + b = 0 on the basis. Returns -1, or the position of a pivot of the wrong sign.
inline Int solve_on_basis(const Lcp& lcp, const double* b, Int count) {
  const Int* basis = lcp.basis;
  const Int width = (count + kStep) / kStep * kStep;
  Int positives = 0;
  for (Int k = 0; k < count; ++k) positives += basis[k] < lcp.positives ? 1 : 0;
  // Scalar loads beat the gather instructions. The column after the last is -b.
  for (Int k = 0; k < count; ++k) {
    const double* from = lcp.matrix + basis[k] * lcp.stride;
    double* to = lcp.factor + k * width;
    for (Int j = k / kBlock * kBlock; j <= k; j += kStep) store(to + j, Pack<double>{});
    store(to + width - kStep, Pack<double>{});
#pragma GCC unroll 4
    for (Int l = k; l < count; ++l) {
      auto entry = load_as<std::uint64_t>(from + basis[l]);
      __asm__("" : "+r"(entry));  // or the compiler would gather
      store(to + l, entry);
    }
    to[count] = -b[basis[k]];
  }
  const Int good = cholesky(lcp.factor, width, 0, count, width, positives);
  if (good < count) return good;
  for (Int k = 0; k < count; ++k) lcp.values[k] = lcp.factor[k * width + count];
  back_substitute(lcp.factor, width, count, lcp.values);
  return -1;
}

/// Fills in the slack, from column `first` on.
inline void compute_slack(const Lcp& lcp, const double* b, Int count, Int first) {
  Int before = 0;
  while (before < count && lcp.basis[before] < lcp.positives) ++before;
  const double* rows = lcp.matrix + first;
  const Int width = lcp.order - first;
  combine_rows(rows, lcp.stride, lcp.basis, lcp.values, before, width, b + first, 1,
               lcp.partial + first);
  combine_rows(rows, lcp.stride, lcp.basis + before, lcp.values + before, count - before, width,
               lcp.partial + first, 1, lcp.slack + first);
}

/// Lists the free indices outside the basis, from `begin` to `end`, whose slack has the wrong sign.
inline Int list_violated(const Lcp& lcp, const Word* basic, double tolerance, Int begin, Int end,
                         Int* violated) {
  Int count = 0;
  for (Int first = begin / kWordBits * kWordBits; first < end; first += kWordBits) {
    Word wrong = 0;
    for (Int i = larger(first, begin); i < smaller(first + kWordBits, end); i += kStep) {
      const Pack<double> part = load(lcp.slack + i);
      wrong |= Word{lanes_at_least(i < lcp.positives ? -part : part, tolerance)} << (i - first);
    }
    wrong &= lcp.free[first / kWordBits] & ~basic[first / kWordBits];
    for (; wrong != 0; wrong &= wrong - 1) violated[count++] = first + __builtin_ctzll(wrong);
  }
  return count;
}

/// Moves the `wanted` indices whose pivots would gain most to the front.
inline void select_steepest(const Lcp& lcp, Int* violated, Int count, Int wanted) {
  double* gains = lcp.factor;
  for (Int k = 0; k < count; ++k) gains[k] = entering_gain(lcp, violated[k]);
  for (Int k = 0; k < wanted; ++k) {
    Int best = k;
    for (Int l = k + 1; l < count; ++l) best = gains[l] > gains[best] ? l : best;
    const Int chosen = violated[best];
    violated[best] = violated[k];
    gains[best] = gains[k];
    violated[k] = chosen;
  }
}

/// About how much the objective would change if the listed indices changed sides. Of those, the
/// first `entering` are outside the basis.
inline double gain_of(const Lcp& lcp, const Int* listed, Int entering, Int count) {
  double gain = 0;
  for (Int k = 0; k < entering; ++k) gain += entering_gain(lcp, listed[k]);
  for (Int k = 0; k < count; ++k) {
    const double value = smaller(lcp.values[k], 0.0);
    if (has(lcp.free, lcp.basis[k])) gain += value * value * diagonal(lcp, lcp.basis[k]);
  }
  return gain;
}

/// One problem, from one basis to the next.
class Pivoting {
 public:
  Pivoting(const Lcp& lcp, const double* b, double negligible, Word* basic)
      : lcp_(lcp),
        b_(b),
        negligible_(negligible),
        tolerance_(1e-14 * largest(b, lcp.order) + 1e-300),
        basic_(basic),
        wrong_(lcp.basis + lcp.order + kLanes) {}

  // Changing all wrong indices at once usually ends in a round or two. But it can cycle, and does
  // so where generators depend on each other. Lawson and Hanson's method then takes over.
  LcpResult run() {
    constexpr Int kMostBadPivots = 8;
    for (Int round = 0; round < lcp_.block_rounds; ++round) {
      if (!solve()) continue;
      compute_slack(lcp_, b_, count_, 0);
      if (change_sides(lcp_.order)) return {count_, cost_};
    }
    for (Int i = 0; i < lcp_.order; ++i) lcp_.feasible[i] = 0;
    for (Int round = 0; round < 100 + lcp_.order && bad_pivots_ < kMostBadPivots; ++round) {
      if (!solve() || !step_toward_solution()) continue;
      compute_slack(lcp_, b_, count_, 0);
      if (change_sides(lcp_.positives)) return {count_, cost_};
    }
    return {-1, cost_};
  }

 private:
  /// If a pivot has the wrong sign, its index leaves the basis instead.
  bool solve() {
    count_ = list_members(basic_, (lcp_.order + kWordBits - 1) / kWordBits, lcp_.basis);
    cost_ += 600 + count_ * (count_ * (count_ / 24 + 2) + lcp_.order / 2);
    const Int singular = solve_on_basis(lcp_, b_, count_);
    bad_pivots_ += singular >= 0 ? 1 : 0;
    if (singular >= 0) toggle(basic_, lcp_.basis[singular]);
    return singular < 0;
  }

  /// Keeps about a third as many violations as the basis holds, since they tend to have one cause.
  Int steepest_of(Int violations) {
    const Int most = 1 + count_ / 3;
    if (violations > most) select_steepest(lcp_, wrong_, violations, most);
    return smaller(violations, most);
  }

  /// Negative values leave, and the steepest violations before `end` enter. Returns whether that
  /// gains next to nothing.
  bool change_sides(Int end) {
    const Int entering = steepest_of(list_violated(lcp_, basic_, tolerance_, 0, end, wrong_));
    Int listed = entering;
    for (Int k = 0; k < count_; ++k) {
      wrong_[listed] = lcp_.basis[k];
      listed += lcp_.values[k] < 0 && has(lcp_.free, lcp_.basis[k]) ? 1 : 0;
    }
    for (Int k = 0; k < listed; ++k) toggle(basic_, wrong_[k]);
    return listed == 0 || gain_of(lcp_, wrong_, entering, count_) < negligible_;
  }

  // The problem is one of least squares in n >= 0, where n is z before `positives`, and minus the
  // slack from there on. This moves a feasible n toward the solution on the basis, until an entry
  // reaches zero; that index changes sides. Returns whether it got all the way.
  bool step_toward_solution() {
    double* trial = lcp_.slack;
    double* n = lcp_.feasible;
    compute_slack(lcp_, b_, count_, lcp_.positives);
    Int listed = list_violated(lcp_, basic_, tolerance_, lcp_.positives, lcp_.order, wrong_);
    for (Int i = 0; i < lcp_.positives; ++i) trial[i] = 0;
    for (Int i = lcp_.positives; i < lcp_.order; ++i) trial[i] = -trial[i];
    for (Int k = 0; k < count_; ++k) {
      const Int i = lcp_.basis[k];
      trial[i] = i < lcp_.positives ? lcp_.values[k] : 0;
      if (trial[i] < 0 && has(lcp_.free, i)) wrong_[listed++] = i;
    }
    double step = 1;
    Int blocking = -1;
    Int at_zero = 0;
    for (Int k = 0; k < listed; ++k) {
      const Int i = wrong_[k];
      if (!(n[i] > 0)) wrong_[at_zero++] = i;
      if (n[i] > 0 && n[i] < step * (n[i] - trial[i])) {
        step = n[i] / (n[i] - trial[i]);
        blocking = i;
      }
    }
    if (at_zero > 0) {
      Int violations = 0;
      for (Int k = 0; k < at_zero; ++k) {
        if (wrong_[k] < lcp_.positives) toggle(basic_, wrong_[k]);
        violations += wrong_[k] < lcp_.positives ? 0 : 1;
      }
      violations = steepest_of(violations);
      for (Int k = 0; k < violations; ++k) toggle(basic_, wrong_[k]);
      return false;
    }
    for (Int i = 0; i < lcp_.order; ++i) n[i] += step * (trial[i] - n[i]);
    if (blocking < 0) return true;
    n[blocking] = 0;
    toggle(basic_, blocking);
    return false;
  }

  const Lcp& lcp_;
  const double* b_;
  double negligible_, tolerance_;
  Word* basic_;
  Int* wrong_;
  Int count_ = 0;
  Int bad_pivots_ = 0;
  std::int64_t cost_ = 0;
};

inline LcpResult complementarity(const Lcp& lcp, const double* b, double negligible, Word* basic) {
  return Pivoting(lcp, b, negligible, basic).run();
}

}  // namespace
}  // namespace conedist::detail
