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

inline double diagonal(const Lcp& lcp, Index i) {
  return __builtin_fabs(lcp.matrix[i * lcp.stride + i]);
}

inline double entering_gain(const Lcp& lcp, Index i) {
  return lcp.slack[i] * lcp.slack[i] / diagonal(lcp, i);
}

/// Lists the members of a set in ascending order, and returns their number.
inline Index list_members(const Word* set, Index words, Index* members) {
  Index count = 0;
  for (Index word = 0; word < words; ++word) {
    for (Word left = set[word]; left != 0; left &= left - 1) {
      members[count++] = word * kWordBits + __builtin_ctzll(left);
    }
  }
  return count;
}

/// Solves T z + b = 0 on the basis. Returns -1, or the position of a pivot of the wrong sign.
inline Index solve_on_basis(const Lcp& lcp, const double* b, Index count) {
  const Index* basis = lcp.basis;
  const Index width = (count + kStep) / kStep * kStep;
  Index positives = 0;
  for (Index k = 0; k < count; ++k) positives += basis[k] < lcp.positives ? 1 : 0;
  // Scalar loads beat the gather instructions. The column after the last is -b.
  for (Index k = 0; k < count; ++k) {
    const double* from = lcp.matrix + basis[k] * lcp.stride;
    double* to = lcp.factor + k * width;
    for (Index j = k / kBlock * kBlock; j <= k; j += kStep) store(to + j, Pack<double>{});
    store(to + width - kStep, Pack<double>{});
#pragma GCC unroll 4
    for (Index l = k; l < count; ++l) {
      auto entry = load_as<std::uint64_t>(from + basis[l]);
      __asm__("" : "+r"(entry));  // or the compiler would gather
      store(to + l, entry);
    }
    to[count] = -b[basis[k]];
  }
  const Index good = cholesky(lcp.factor, width, 0, count, width, positives);
  if (good < count) return good;
  for (Index k = 0; k < count; ++k) lcp.values[k] = lcp.factor[k * width + count];
  back_substitute(lcp.factor, width, count, lcp.values);
  return -1;
}

/// Lists the free indices outside the basis whose entries of T z + b have the wrong sign.
inline Index list_violated(const Lcp& lcp, const Word* basic, double tolerance, Index* violated) {
  Index count = 0;
  for (Index first = 0; first < lcp.order; first += kWordBits) {
    Word wrong = 0;
    for (Index i = first; i < smaller(first + kWordBits, lcp.order); i += kStep) {
      const Pack<double> part = load(lcp.slack + i);
      wrong |= Word{lanes_at_least(i < lcp.positives ? -part : part, tolerance)} << (i - first);
    }
    wrong &= lcp.free[first / kWordBits] & ~basic[first / kWordBits];
    for (; wrong != 0; wrong &= wrong - 1) violated[count++] = first + __builtin_ctzll(wrong);
  }
  return count;
}

/// Moves the `wanted` indices whose pivots would gain most to the front.
inline void select_steepest(const Lcp& lcp, Index* violated, Index count, Index wanted) {
  double* gains = lcp.factor;
  for (Index k = 0; k < count; ++k) gains[k] = entering_gain(lcp, violated[k]);
  for (Index k = 0; k < wanted; ++k) {
    Index best = k;
    for (Index l = k + 1; l < count; ++l) best = gains[l] > gains[best] ? l : best;
    const Index chosen = violated[best];
    violated[best] = violated[k];
    gains[best] = gains[k];
    violated[k] = chosen;
  }
}

/// About how much the objective would change if the listed indices changed sides. Of those, the
/// first `entering` are outside the basis.
inline double gain_of(const Lcp& lcp, const Index* listed, Index entering, Index count) {
  double gain = 0;
  for (Index k = 0; k < entering; ++k) gain += entering_gain(lcp, listed[k]);
  for (Index k = 0; k < count; ++k) {
    const double value = smaller(lcp.values[k], 0.0);
    if (has(lcp.free, lcp.basis[k])) gain += value * value * diagonal(lcp, lcp.basis[k]);
  }
  return gain;
}

// All negative values leave and the steepest violations enter, at most about a third as many as the
// basis holds, since they tend to have one cause. That can cycle, so after some rounds only the
// last wrong index changes sides: Murty's rule, which is finite in exact arithmetic.
inline LcpResult complementarity(const Lcp& lcp, const double* b, double negligible, Word* basic) {
  constexpr Index kBlockRounds = 20;
  constexpr Index kMostRounds = 100;
  const Index words = (lcp.order + kWordBits - 1) / kWordBits;
  const double tolerance = 1e-14 * largest(b, lcp.order) + 1e-300;
  Index* wrong = lcp.basis + lcp.order + kLanes;
  LcpResult result = {-1, 0};
  for (Index round = 0; round < kMostRounds && result.count < 0; ++round) {
    const Index count = list_members(basic, words, lcp.basis);
    result.cost += 600 + count * (count * (count / 24 + 2) + lcp.order / 2);
    const Index singular = solve_on_basis(lcp, b, count);
    if (singular >= 0) {
      toggle(basic, lcp.basis[singular]);
      continue;
    }
    combine_rows(lcp.matrix, lcp.stride, lcp.basis, lcp.values, count, lcp.order, b, 1, lcp.slack);
    Index entering = list_violated(lcp, basic, tolerance, wrong);
    if (const Index most = 1 + count / 3; round < kBlockRounds && entering > most) {
      select_steepest(lcp, wrong, entering, most);
      entering = most;
    }
    Index listed = entering;
    for (Index k = 0; k < count; ++k) {
      wrong[listed] = lcp.basis[k];
      listed += lcp.values[k] < 0 && has(lcp.free, lcp.basis[k]) ? 1 : 0;
    }
    if (listed == 0 || (negligible > 0 && gain_of(lcp, wrong, entering, count) < negligible)) {
      result.count = count;
    }
    for (; round >= kBlockRounds && listed > 1; --listed) {
      wrong[0] = larger(wrong[0], wrong[listed - 1]);
    }
    for (Index k = 0; k < listed; ++k) toggle(basic, wrong[k]);
  }
  return result;
}

}  // namespace
}  // namespace conedist::detail
