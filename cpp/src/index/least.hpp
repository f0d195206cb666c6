#pragma once

#include <algorithm>
#include <vector>

#include "base/linalg.hpp"

namespace conedist::detail {

/// The k least of some values, whose largest is a limit for the others. If k is 0, the limit is a
/// fixed radius.
class Least {
 public:
  Least(Int k, double radius) : k_(k), limit_(k > 0 ? kInfinity : radius) {}

  [[nodiscard]] double limit() const { return limit_; }

  void add(double value) {
    if (k_ == 0 || !(value < limit_)) return;
    if (full()) {
      std::pop_heap(values_.begin(), values_.end());
      values_.pop_back();
    }
    values_.push_back(value);
    std::push_heap(values_.begin(), values_.end());
    if (full()) limit_ = values_.front();
  }

  /// Whether the limit would be below `value`, if so many more below it were added.
  [[nodiscard]] bool would_exclude(double value, Int more) const {
    const auto below = [&](double other) { return other < value; };
    return k_ > 0 && more > 0 && more + std::count_if(values_.begin(), values_.end(), below) >= k_;
  }

 private:
  [[nodiscard]] bool full() const { return static_cast<Int>(values_.size()) == k_; }

  Int k_;
  double limit_;
  std::vector<double> values_;  // a heap
};

}  // namespace conedist::detail
