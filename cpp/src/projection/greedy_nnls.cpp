#include "projection/greedy_nnls.hpp"

#include <algorithm>
#include <utility>

#include "base/tuning.hpp"

namespace conedist::detail {

void GreedyNnls::bind(const Grid<double>& gram, Int count, Int dim) {
  count_ = count;
  unreported_ = 0;
  GreedyState& s = state_;
  s.gram = gram.data();
  s.gram_stride = gram.stride();
  s.width = round_up(count, kBlock);
  s.room = std::min({count, dim, kGreedyRoom});
  s.least_slope = kGreedySlope;
  s.least_pivot = kGreedyPivot;
  // An odd number of cache lines a row spreads a column over the sets of the cache.
  const Int length = s.width + s.room + kBlock;
  s.stride = round_up(length, 2 * kBlock) + kBlock;
  const auto vectors = {&s.point, &s.pivots, &s.feasible, &s.column, &s.spare, &slopes_};
  table_.reshape(s.room + static_cast<Int>(vectors.size()), s.stride);
  s.table = table_.data();
  for (double** vector : vectors) *vector = std::exchange(s.table, s.table + s.stride);
  support_.resize(s.room);
  s.support = support_.data();
}

Cost GreedyNnls::step_cost() const {
  return 200 + (state_.size + 4) * (state_.width + state_.size);
}

void GreedyNnls::charge(Cost cost) {
  unreported_ += cost;
  if (unreported_ > kGreedyStretch) checkpoint(std::exchange(unreported_, 0));
}

void GreedyNnls::start(const double* c, Int seeds) {
  const GreedyKernels& kernel = kernels().greedy;
  cosines_ = c;
  steps_left_ = 20 + 4 * state_.room;
  kernel.start(state_, c);
  if (seeds == 0) return;
  for (Int j = 0; j < seeds && state_.size < state_.room; ++j) {
    if (state_.pivots[j] > kGreedyPivot) kernel.seed(state_, j);
    charge(step_cost());
  }
  kernel.settle(state_);
}

bool GreedyNnls::advance(Int steps, double enough) {
  while (steps > 0 && steps_left_ > 0 && state_.next >= 0 && !(state_.captured > enough)) {
    const Int most = step_cost() > kGreedyStretch ? 1 : kGreedyStepsAtOnce;
    const Int taken =
        kernels().greedy.advance(state_, std::min({steps, steps_left_, most}), enough);
    steps -= taken;
    steps_left_ -= taken;
    charge(taken * step_cost());
  }
  return steps_left_ == 0 || state_.next < 0;
}

// The slopes come from B itself, so that errors in the table do not enter them.
Trial GreedyNnls::trial() {
  const GreedyState& s = state_;
  const double* weights = s.point + s.width;
  kernels().combine_rows(s.gram, s.gram_stride, s.support, weights, s.size, s.width, cosines_, -1,
                         slopes_);
  return {cosines_, slopes_, count_, s.support, weights, s.size};
}

// The inverse is Z'Z, where the rows of Z are the weights of the orthonormal basis.
void GreedyNnls::apply_inverse(double* x) {
  const GreedyState& s = state_;
  const double* z = s.table + s.width;
  kernels().dots(z, s.stride, s.size, s.size, x, s.column);
  std::fill_n(x, s.size, 0.0);
  kernels().combine(z, s.stride, s.size, s.size, s.column, 1, x);
}

}  // namespace conedist::detail
