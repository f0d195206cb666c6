// The greedy active-set method. See greedy.hpp for its table.
#pragma once

#include "kernels/greedy.hpp"
#include "kernels/vector_loops.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

// This only tunes.
/// Added to a pivot in the choice of a generator. Those that nearly lie in the span gain much by
/// themselves, but mostly push others out.
constexpr double kPivotDamping = 0.01;

using PackBits = VectorOf<std::int64_t, kStep>::type;

template <class V>
PackBits bits_of(V value) {
  return reinterpret_cast<PackBits>(value);
}
inline Pack<double> with_bits(PackBits bits) { return reinterpret_cast<Pack<double>>(bits); }

/// Finds the generator whose entry would gain most, which is slope² / pivot. The gain is only
/// rough, so its last bits can hold the generator's number, and the reciprocal is one subtraction.
class BestGain {
 public:
  explicit BestGain(const GreedyState& state)
      : least_slope_(state.least_slope), least_pivot_(state.least_pivot) {
    for (Int t = 0; t < kStep; ++t) numbers_[t] = kNumberMask - t;  // so that ties go to the first
  }

  /// Takes the vectors of a row in their order.
  [[gnu::always_inline]] void consider(Pack<double> slope, Pack<double> pivot) {
    constexpr std::int64_t kReciprocal = 0x7FDE'6000'0000'0000;
    const auto inverse = with_bits(kReciprocal - bits_of(pivot + kPivotDamping));
    const PackBits gain = (bits_of(slope * slope * inverse) & ~kNumberMask) | numbers_;
    const auto eligible = bits_of((slope > least_slope_) & (pivot > least_pivot_));
    best_ = larger(with_bits(gain & eligible), best_);
    numbers_ -= kStep;
  }

  [[nodiscard]] Int generator() const {
    std::int64_t top = 0;
    for (Int t = 0; t < kStep; ++t) top = larger<std::int64_t>(bits_of(best_)[t], top);
    return top > 0 ? kNumberMask - (top & kNumberMask) : -1;
  }

 private:
  static constexpr std::int64_t kNumberMask = (1 << 24) - 1;
  double least_slope_, least_pivot_;
  Pack<double> best_ = {};
  PackBits numbers_ = {};
};

[[gnu::noinline]] inline void choose_next(GreedyState& s) {
  BestGain best(s);
  for (Int j = 0; j < s.width; j += kStep) best.consider(load(s.point + j), load(s.pivots + j));
  s.next = best.generator();
}

/// Past the support, up to a whole vector, the table holds zeros and the weights are ones.
/// Returns whether the weights stay positive, and then the next generator is chosen too.
[[gnu::noinline]] inline bool enter_support(GreedyState& s, Int j) {
  const Int k = s.size;
  const Int width = s.width;
  const Int stride = s.stride;
  double* const table = s.table;
  double* const row = table + k * stride;
  double* const point = s.point;
  double* const pivots = s.pivots;
  double* const feasible = s.feasible;
  double* const weights = point + width;
  const double* const products = s.gram + j * s.gram_stride;
  const double inverse = 1 / pivots[j];  // the next choice waits for this, and not for the root
  const double scale = __builtin_sqrt(pivots[j]) * inverse;
  const double weight = point[j] * inverse;
  s.captured += weight * point[j];
  BestGain best(s);
  for (Int m = 0; m < k; ++m) s.column[m] = table[m * stride + j];
  sum_rows([=](Int m) { return table + m * stride; }, s.column, k, width,
           [=, &best](Int at, Pack<double> sum) {
             const Pack<double> part = load(products + at) - sum;
             const Pack<double> slope = load(point + at) - weight * part;
             const Pack<double> pivot = load(pivots + at) - inverse * part * part;
             store(row + at, scale * part);
             store(point + at, slope);
             store(pivots + at, pivot);
             best.consider(slope, pivot);
           });
  s.next = best.generator();
  if (k % kStep == 0) {
    for (Int m = 0; m <= k; ++m) store(table + m * stride + width + k, Pack<double>{});
    store(weights + k, Pack<double>{} + 1);
  }
  Pack<double> lightest = Pack<double>{} + 1;
  sum_rows([=](Int m) { return table + m * stride + width; }, s.column, k, k,
           [=, &lightest](Int at, Pack<double> sum) {
             const Pack<double> before = load(weights + at);
             store(row + width + at, -scale * sum);
             store(feasible + at, before);
             store(weights + at, before + weight * sum);
             lightest = smaller(before + weight * sum, lightest);
           });
  row[width + k] = -scale;
  feasible[k] = 0;
  weights[k] = weight;
  s.support[s.size++] = j;
  return lanes_at_least(-lightest, -s.least_slope / 2) == 0;
}

// Let z be the column of a weight, at unit length. The combination z of the rows is the direction
// that only this generator adds to the span. A Householder reflection makes it the last row.
inline void leave_support(GreedyState& s, Int position) {
  const Int last = s.size - 1;
  const Int stride = s.stride;
  const Int at_weight = s.width + position;
  const Int length = s.width + s.size;
  double* const table = s.table;
  double* const z = s.column;
  double* const leaving = s.spare;
  double* const point = s.point;
  double squared = 0;
  for (Int m = 0; m <= last; ++m) {
    z[m] = table[m * stride + at_weight];
    squared += z[m] * z[m];
  }
  const double scale = 1 / __builtin_sqrt(squared);
  const double coordinate = -point[at_weight] * scale;
  sum_rows([=](Int m) { return table + m * stride; }, z, s.size, length,
           [=](Int at, Pack<double> sum) { store(leaving + at, scale * sum); });
  for (Int j = 0; j < s.width; j += kStep) {
    store(s.pivots + j, load(s.pivots + j) + load(leaving + j) * load(leaving + j));
  }
  const double sign = z[last] < 0 ? -1 : 1;
  const double shrink = scale / (1 + sign * z[last] * scale);
  const double* const bottom = table + last * stride;
  for (Int j = 0; j < length; j += kStep) {
    const Pack<double> part = load(leaving + j);
    store(point + j, load(point + j) + coordinate * part);
    store(leaving + j, shrink * (part + sign * load(bottom + j)));
  }
  Int j = 0;
  const auto reflect = [&](auto vectors) __attribute__((always_inline)) {
    constexpr int kVectors = decltype(vectors)::value;
    for (; j + (kVectors - 1) * kStep < length; j += kVectors * kStep) {
      Pack<double> part[kVectors];
      for (int v = 0; v < kVectors; ++v) part[v] = load(leaving + j + v * kStep);
      for (Int m = 0; m < last; ++m) {
        double* to = table + m * stride + j;
        const double factor = z[m];
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v) {
          store(to + v * kStep, load(to + v * kStep) - factor * part[v]);
        }
      }
    }
  };
  reflect(Count<4>{});
  reflect(Count<1>{});
  for (Int m = 0; m < last; ++m) {
    table[m * stride + at_weight] = table[m * stride + length - 1];
    table[m * stride + length - 1] = 0;
  }
  point[at_weight] = point[length - 1];
  point[length - 1] = 1;
  s.feasible[position] = s.feasible[last];
  s.support[position] = s.support[last];
  s.size = last;
  s.captured -= coordinate * coordinate;
}

// Lawson and Hanson's inner loop: the feasible weights move toward the best ones, and the first to
// reach zero leaves. A weight w that leaves has a slope of at most w, so those below half the least
// slope can go too, and do not come back.
[[gnu::noinline]] inline void keep_weights_positive(GreedyState& s) {
  const double* const weights = s.point + s.width;
  const double least = s.least_slope / 2;
  while (true) {
    Int blocking = -1;
    double step = 2;
    for (Int m = 0; m < s.size; ++m) {
      if (weights[m] > least) continue;
      const double from = s.feasible[m];
      const double reach = !(weights[m] < 0) ? 1 : from > 0 ? from / (from - weights[m]) : 0;
      if (reach < step) step = reach, blocking = m;
    }
    if (blocking < 0) return;
    for (Int m = 0; m < s.size; ++m) s.feasible[m] += step * (weights[m] - s.feasible[m]);
    leave_support(s, blocking);
  }
}

inline void start_greedy(GreedyState& s, const double* c) {
  for (Int j = 0; j < s.width; j += kStep) {
    store(s.point + j, load(c + j));
    store(s.pivots + j, Pack<double>{} + 1);
  }
  s.size = 0;
  s.captured = 0;
  choose_next(s);
}

inline void settle_greedy(GreedyState& s) {
  for (Int m = 0; m < s.size; ++m) s.feasible[m] = 1;
  keep_weights_positive(s);
  choose_next(s);
}

inline Int advance_greedy(GreedyState& s, Int steps, double enough) {
  Int taken = 0;
  for (; taken < steps && s.next >= 0 && s.size < s.room && !(s.captured > enough); ++taken) {
    if (enter_support(s, s.next)) continue;
    keep_weights_positive(s);
    choose_next(s);
  }
  if (s.size == s.room) s.next = -1;
  return taken;
}

inline double inverse_trace(const GreedyState& s) {
  Pack<double> all = {};
  for (Int m = 0; m < s.size; ++m) {
    Pack<double> sum = {};
    for (Int at = 0; at < s.size; at += kStep) {
      const Pack<double> part = load(s.table + m * s.stride + s.width + at);
      sum += part * part;
    }
    all += sum;
  }
  return total(all);
}

inline constexpr GreedyKernels kGreedy = {start_greedy, enter_support, settle_greedy,
                                          advance_greedy, inverse_trace};

}  // namespace
}  // namespace conedist::detail
