// Coordinate descent on a quotient of two forms. See kernels.hpp for the problem.
//
// The steps of a block of variables are taken in scalars, which keeps the chain of dependence
// short, and then reach the later slopes together. Every pass computes its slopes anew, so
// momentum piles up no rounding in them.
#pragma once

#include "kernels/simd.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

/// A vector that is no longer than a block.
constexpr int kPart = kWidth<float> < kBlock ? kWidth<float> : kBlock;
using Part = VectorOf<float, kPart>::type;

inline Part part_at(const float* from) { return load_as<Part>(from); }

inline float inner(const float* a, const float* b, Int width) {
  Part sum = {};
  for (Int j = 0; j < width; j += kPart) sum += part_at(a + j) * part_at(b + j);
  return total_of<float, kPart>(sum);
}

/// start + the sum of weights[k] * rows[k], for a block of rows.
[[gnu::always_inline]] inline Part add_block(Part start, const float (&weights)[kBlock],
                                             const float* rows, Int stride) {
  Part sums[2] = {start, {}};
#pragma GCC unroll 8
  for (int k = 0; k < kBlock; ++k) sums[k % 2] += weights[k] * part_at(rows + k * stride);
  return sums[0] + sums[1];
}

/// The entries of a vector that are not zero.
struct Support {
  int* rows;
  float* weights;
  Int count = 0;

  void take(const float* z, Int size) {
    Int found = 0;
    for (Int i = 0; i < size; ++i) {
      rows[found] = static_cast<int>(i);
      weights[found] = z[i];
      found += z[i] != 0 ? 1 : 0;
    }
    count = found;
  }

  /// Sets `to` to the product of the vector with a matrix, or with kAdd adds that.
  template <bool kAdd = false>
  [[gnu::noinline]] void times(const float* matrix, Int stride, Int width, float* to) const {
    Int j = 0;
    const auto strip = [&](auto vectors) __attribute__((always_inline)) {
      constexpr int kVectors = decltype(vectors)::value;
      if (width - j <= (kVectors - 1) * kWidth<float>) return false;
      Pack<float> sum[kVectors] = {};
      for (Int k = 0; k < count; ++k) {
        const float* row = matrix + rows[k] * stride + j;
#pragma GCC unroll 8
        for (int v = 0; v < kVectors; ++v) sum[v] += weights[k] * load(row + v * kWidth<float>);
      }
#pragma GCC unroll 8
      for (int v = 0; v < kVectors; ++v, j += kWidth<float>) {
        store(to + j, kAdd ? load(to + j) + sum[v] : sum[v]);
      }
      return true;
    };
    while (strip(Count<6>{})) {
    }
    strip(Count<5>{}) || strip(Count<4>{}) || strip(Count<3>{}) || strip(Count<2>{}) ||
        strip(Count<1>{});
  }
};

class QuotientPasses {
 public:
  QuotientPasses(const Quotient& problem, QuotientPoint& point)
      : f_(problem),
        point_(point),
        x_(point.z),
        t_(x_ + f_.x_stride),
        of_x_{f_.chosen, f_.room},
        of_t_{f_.chosen + f_.x_stride, f_.room + f_.x_stride},
        scratch_(f_.room + f_.x_stride + f_.t_stride) {}

  void run(int passes) {
    constexpr float kMostMomentum = 0.95F;
    for (; passes > 0; --passes) {
      if (point_.passes++ > 0) relax_x();
      const auto run = static_cast<float>(larger(point_.falling, 0));
      extrapolate(smaller(run / (run + 3), kMostMomentum));
      of_x_.take(x_, f_.p);
      const float of_t = relax_t();
      take_slopes_of_x();
      point_.squared = inner(x_, point_.along, f_.p);
      const float reached = (inner(x_, point_.slope, f_.p) + of_t) / point_.squared;
      point_.falling = reached < point_.value ? point_.falling + 1 : 0;
      point_.value = reached;
    }
  }

  void slopes_of_t(float* y) {
    of_x_.take(x_, f_.p);
    of_t_.take(t_, f_.q);
    of_x_.times(f_.xt, f_.t_stride, f_.q, y);
    of_t_.times<true>(f_.tt, f_.t_stride, f_.q, y);
  }

 private:
  /// Above so many x, it pays to skip those that are zero.
  static constexpr Int kFewVariables = 64;

  /// The scale keeps x'Ax near 1.
  void extrapolate(float momentum) const {
    const float scale = 2 / (1 + point_.squared);
    float* z = point_.z;
    float* before = point_.before;
    for (Int j = 0, length = f_.x_stride + f_.t_stride; j < length; j += kWidth<float>) {
      const Pack<float> here = scale * load(z + j);
      store(z + j, larger(here + momentum * (here - scale * load(before + j)), load(f_.floor + j)));
      store(before + j, here);
    }
  }

  /// One pass over t. Returns t'(Kz)_t. It reads only the upper half of the block tt: a row gives
  /// its own slope the terms of the old t ahead, and then gives theirs the term of its new t.
  [[gnu::noinline]] float relax_t() {
    const Int q = f_.q;
    const Int stride = f_.t_stride;
    float* __restrict t = t_;
    float* __restrict from_x = of_t_.weights;
    float* __restrict behind = scratch_;
    of_x_.times(f_.xt, stride, q, from_x);
    for (Int j = 0; j < q; j += kPart) store(behind + j, Part{});
    Part form = {};
    for (Int first = 0; first < q; first += kBlock) {
      const float* __restrict rows = f_.tt + first * stride;
      const float* length = f_.t_lengths + first;
      Part ahead[kBlock] = {};
      for (Int j = first; j < q; j += kPart) {
        const Part old = part_at(t + j);
#pragma GCC unroll 8
        for (int k = 0; k < kBlock; ++k) ahead[k] += old * part_at(rows + k * stride + j);
      }
      float block[kBlock];
#pragma GCC unroll 8
      for (int k = 0; k < kBlock; ++k) {
        block[k] = length[k] * (total_of<float, kPart>(ahead[k]) + from_x[first + k]) +
                   length[k] * behind[first + k];
      }
#pragma GCC unroll 8
      for (int k = 0; k < kBlock; ++k) {
        const float step = larger(block[k], -t[first + k]);
        block[k] = t[first + k] += step;
#pragma GCC unroll 8
        for (int l = k + 1; l < kBlock; ++l) {
          block[l] += step * (length[l] * rows[k * stride + first + l]);
        }
      }
      for (Int j = first + kBlock; j < q; j += kPart) {
        store(behind + j, add_block(part_at(behind + j), block, rows + j, stride));
      }
      for (Int j = first; j < first + kBlock; j += kPart) {
        const Part others = 2 * part_at(behind + j) + part_at(from_x + j);
        form += part_at(t + j) * add_block(others, block, rows + j, stride);
      }
    }
    return total_of<float, kPart>(form);
  }

  /// Where few of many x are positive, most passes hold the others at zero by a steep slope. That
  /// spares them the block tx.
  void take_slopes_of_x() {
    constexpr int kAllEvery = 4;
    constexpr float kSteep = 1e10F;
    float* slope = point_.slope;
    of_x_.times(f_.gram, f_.x_stride, f_.p, point_.along);
    const bool sparse = f_.p > kFewVariables && 4 * of_x_.count < f_.p;
    if (sparse && point_.passes > kAllEvery && point_.passes % kAllEvery != 0) {
      of_x_.times(f_.xx, f_.x_stride, f_.p, scratch_);
      for (Int i = 0; i < f_.p; ++i) slope[i] = kSteep;
      for (Int k = 0; k < of_x_.count; ++k) {
        const Int i = of_x_.rows[k];
        slope[i] = scratch_[i] + inner(f_.xt + i * f_.t_stride, t_, f_.q);
      }
      return;
    }
    of_t_.take(t_, f_.q);
    of_x_.times(f_.xx, f_.x_stride, f_.p, slope);
    of_t_.times<true>(f_.tx, f_.x_stride, f_.p, slope);
  }

  [[nodiscard]] bool rests(Int first) const {
    int moving = 0;
    for (Int i = first; i < first + kBlock; ++i) {
      moving += (x_[i] != f_.floor[i] ? 1 : 0) + (point_.slope[i] < 0 ? 1 : 0);
    }
    return moving == 0;
  }

  /// One pass over x, on z'Kz - ρ x'Ax.
  [[gnu::noinline]] void relax_x() {
    const Int p = f_.p;
    const Int stride = f_.x_stride;
    const float rho = point_.value;
    float* x = x_;
    float* slope = point_.slope;
    float* __restrict length = scratch_;
    for (Int j = 0; j < p; j += kPart) {
      const Part diagonal = part_at(f_.x_diagonal + j);
      store(length + j, -1 / larger(diagonal - rho, 0.25F * diagonal));
      store(slope + j, part_at(slope + j) - rho * part_at(point_.along + j));
    }
    for (Int first = 0; first < p; first += kBlock) {
      if (p > kFewVariables && rests(first)) continue;
      const float* rows = f_.xx + first * stride;
      const float* gram = f_.gram + first * stride;
      float within[kBlock][kBlock];
      float block[kBlock];
#pragma GCC unroll 8
      for (int k = 0; k < kBlock; ++k) {
        for (Int j = 0; j < kBlock; j += kPart) {
          const Int at = k * stride + first + j;
          const Part entries = part_at(rows + at) - rho * part_at(gram + at);
          store(within[k] + j, part_at(length + first + j) * entries);
        }
        block[k] = length[first + k] * slope[first + k];
      }
      __asm__("" : "+m"(within));  // or the compiler would take the vectors apart in registers
#pragma GCC unroll 8
      for (int k = 0; k < kBlock; ++k) {
        block[k] = larger(block[k], f_.floor[first + k] - x[first + k]);
        x[first + k] += block[k];
#pragma GCC unroll 8
        for (int l = k + 1; l < kBlock; ++l) block[l] += block[k] * within[k][l];
      }
      for (Int j = first + kBlock; j < p; j += kPart) {
        store(slope + j, add_block(part_at(slope + j), block, rows + j, stride) -
                             rho * add_block(Part{}, block, gram + j, stride));
      }
    }
  }

  const Quotient f_;
  QuotientPoint& point_;
  float *x_, *t_;
  Support of_x_, of_t_;
  float* scratch_;
};

inline void lower_quotient(const Quotient& problem, QuotientPoint& point, int passes) {
  QuotientPasses(problem, point).run(passes);
}

inline void quotient_slopes(const Quotient& problem, QuotientPoint point, float* y) {
  QuotientPasses(problem, point).slopes_of_t(y);
}

}  // namespace
}  // namespace conedist::detail
