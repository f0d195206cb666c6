// Coordinate descent on a quotient of two forms. See kernels.hpp for the problem.
#pragma once

#include "kernels/simd.hpp"

namespace conedist::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

/// to += the sum of steps[k] * rows[chosen[k]].
[[gnu::always_inline]] inline void add_rows(const float* rows, Index stride, const int* chosen,
                                            const float* steps, Index count, Index width,
                                            float* to) {
  Index j = 0;
  const auto strip = [&](auto vectors) __attribute__((always_inline)) {
    constexpr int kVectors = decltype(vectors)::value;
    if (width - j <= (kVectors - 1) * kWidth<float>) return false;
    Pack<float> sum[kVectors] = {};
    for (Index k = 0; k < count; ++k) {
      const float* row = rows + chosen[k] * stride + j;
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) sum[v] += steps[k] * load(row + v * kWidth<float>);
    }
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v, j += kWidth<float>) store(to + j, load(to + j) + sum[v]);
    return true;
  };
  while (strip(Count<4>{})) {
  }
  strip(Count<3>{}) || strip(Count<2>{}) || strip(Count<1>{});
}

inline float inner(const float* a, const float* b, Index width) {
  Pack<float> sum = {};
  for (Index j = 0; j < width; j += kWidth<float>) sum += load(a + j) * load(b + j);
  float result = 0;
  for (Index t = 0; t < kWidth<float>; ++t) result += sum[t];
  return result;
}

class QuotientSweeps {
 public:
  QuotientSweeps(const Quotient& problem, QuotientPoint& point)
      : f_(problem),
        point_(point),
        x_(point.now),
        t_(x_ + f_.x_stride),
        slope_x_(t_ + f_.t_stride),
        slope_t_(slope_x_ + f_.x_stride),
        along_(slope_t_ + f_.t_stride),
        length_(3 * f_.x_stride + 2 * f_.t_stride) {}

  void run(int sweeps) {
    constexpr int kRefreshEvery = 32;
    constexpr float kMostMomentum = 0.95F;
    for (; sweeps > 0; --sweeps) {
      if (point_.sweeps++ % kRefreshEvery == 0 || point_.falling < 0) refresh();
      const auto run = static_cast<float>(larger(point_.falling, 0));
      extrapolate(smaller(run / (run + 3), kMostMomentum));
      relax<false>(0);
      relax<true>(value());
      const float reached = value();
      point_.falling = reached < point_.value ? point_.falling + 1 : 0;
      point_.value = reached;
    }
  }

 private:
  [[nodiscard]] float value() const {
    return inner(x_, slope_x_, f_.x_stride + f_.t_stride) / inner(x_, along_, f_.p);
  }

  /// The products are linear in z, so they move with it. The sweeps put negative entries right.
  void extrapolate(float momentum) const {
    float* now = point_.now;
    float* before = now + length_;
    for (Index j = 0; j < length_; j += kWidth<float>) {
      const Pack<float> here = load(now + j);
      store(now + j, here + momentum * (here - load(before + j)));
      store(before + j, here);
    }
  }

  Index list_nonzero(const float* z, Index count) const {
    Index listed = 0;
    for (Index i = 0; i < count; ++i) {
      f_.chosen[listed] = static_cast<int>(i);
      f_.steps[listed] = z[i];
      listed += z[i] != 0 ? 1 : 0;
    }
    return listed;
  }

  /// Computes the products anew, since momentum piles up their rounding. The velocity stays.
  void refresh() {
    float* now = point_.now;
    float* before = now + length_;
    for (Index j = 0; j < length_; ++j) before[j] -= now[j];
    for (float* entry = slope_x_; entry < before; ++entry) *entry = 0;
    Index count = list_nonzero(x_, f_.p);
    add_rows(f_.xx, f_.x_stride, f_.chosen, f_.steps, count, f_.p, slope_x_);
    add_rows(f_.xt, f_.t_stride, f_.chosen, f_.steps, count, f_.q, slope_t_);
    add_rows(f_.gram, f_.x_stride, f_.chosen, f_.steps, count, f_.p, along_);
    count = list_nonzero(t_, f_.q);
    add_rows(f_.tx, f_.x_stride, f_.chosen, f_.steps, count, f_.p, slope_x_);
    add_rows(f_.tt, f_.t_stride, f_.chosen, f_.steps, count, f_.q, slope_t_);
    const float scale = 1 / __builtin_sqrtf(inner(x_, along_, f_.p));
    for (Index j = 0; j < length_; ++j) {
      before[j] = scale * (before[j] + now[j]);
      now[j] *= scale;
    }
  }

  /// One sweep on z'Kz - ρ x'Ax, over x or over t. A block of steps is taken in scalars, which
  /// keeps the chain of dependence short, and then reaches the whole rows.
  template <bool kOverX>
  void relax(float rho) {
    const Index count = kOverX ? f_.p : f_.q;
    const Index stride = kOverX ? f_.x_stride : f_.t_stride;
    const Index offset = kOverX ? 0 : f_.x_stride;
    const float* form = kOverX ? f_.xx : f_.tt;
    float* z = x_ + offset;
    float* slope = slope_x_ + offset;
    float* length = f_.steps + f_.x_stride + f_.t_stride;
    for (Index j = 0; j < count; j += kWidth<float>) {
      const Pack<float> diagonal = load(f_.diagonal + offset + j);
      store(length + j, -1 / larger(diagonal - rho, 0.25F * diagonal));
    }
    Index listed = 0;
    for (Index first = 0; first < count; first += kBlock) {
      const Index begin = listed;
      float block[kBlock];
#pragma GCC unroll 8
      for (Index k = 0; k < kBlock; ++k) {
        block[k] = kOverX ? slope[first + k] - rho * along_[first + k] : slope[first + k];
      }
#pragma GCC unroll 8
      for (Index k = 0; k < kBlock; ++k) {
        const Index i = first + k;
        const float step = larger(block[k] * length[i], f_.floor[offset + i] - z[i]);
        z[i] += step;
        f_.chosen[listed] = static_cast<int>(i);
        f_.steps[listed] = step;
        listed += step != 0 ? 1 : 0;
#pragma GCC unroll 8
        for (Index l = k + 1; l < kBlock; ++l) {
          const Index at = i * stride + first + l;
          block[l] += step * (kOverX ? form[at] - rho * f_.gram[at] : form[at]);
        }
      }
      add_rows(form, stride, f_.chosen + begin, f_.steps + begin, listed - begin, count, slope);
      if constexpr (kOverX) {
        add_rows(f_.gram, stride, f_.chosen + begin, f_.steps + begin, listed - begin, count,
                 along_);
      }
    }
    if constexpr (kOverX) {
      add_rows(f_.xt, f_.t_stride, f_.chosen, f_.steps, listed, f_.q, slope_t_);
    } else {
      add_rows(f_.tx, f_.x_stride, f_.chosen, f_.steps, listed, f_.p, slope_x_);
    }
  }

  const Quotient f_;
  QuotientPoint& point_;
  float *x_, *t_, *slope_x_, *slope_t_, *along_;
  Index length_;
};

inline void lower_quotient(const Quotient& problem, QuotientPoint& point, int sweeps) {
  QuotientSweeps(problem, point).run(sweeps);
}

}  // namespace
}  // namespace conedist::detail
