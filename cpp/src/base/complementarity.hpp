// The linear complementarity problem of kernels.hpp, with its workspace.
#pragma once

#include <vector>

#include "base/grid.hpp"
#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

constexpr Int words_for(Int bits) { return (round_up(bits, kBlock) + kWordBits - 1) / kWordBits; }
inline void flip(Word* set, Word i) { set[i / kWordBits] ^= Word{1} << (i % kWordBits); }

class Complementarity {
 public:
  /// Binds the leading rows and columns of a matrix, with no index free. Where its rows may be
  /// `dependent`, block pivoting is given up sooner.
  void bind(const Grid<double>& matrix, Int positives, Int size, bool dependent = false) {
    const Int order = round_up(size, kBlock);
    free_.assign(words_for(order), 0);
    basis_.resize(2 * (order + kLanes));
    vectors_.reshape(4, order);
    factor_.reshape(order, order + kBlock);
    lcp_ = {matrix.data(),      matrix.stride(), order,         positives,
            dependent ? 4 : 30, free_.data(),    basis_.data(), vectors_[0],
            vectors_[1],        vectors_[2],     vectors_[3],   factor_.data()};
    unreported_ = 0;
  }

  /// Starts from the basis in `basic`, and leaves the last one there. Returns false if it gave up.
  bool solve(const double* right, Word* basic, double negligible = 0) {
    const LcpResult result = kernels().complementarity(lcp_, right, negligible, basic);
    size_ = result.count;
    unreported_ += result.cost;
    if (unreported_ > kPivotingStretch) {
      checkpoint(unreported_);
      unreported_ = 0;
    }
    return size_ >= 0;
  }

  Word* free() { return free_.data(); }
  [[nodiscard]] Int size() const { return size_; }
  [[nodiscard]] const Int* basis() const { return lcp_.basis; }
  [[nodiscard]] const double* values() const { return lcp_.values; }
  [[nodiscard]] const double* slack() const { return lcp_.slack; }
  [[nodiscard]] const double* partial_slack() const { return lcp_.partial; }

 private:
  Lcp lcp_{};
  std::vector<Word> free_;
  std::vector<Int> basis_;
  Grid<double> vectors_, factor_;
  Int size_ = 0;
  Cost unreported_ = 0;
};

}  // namespace conedist::detail
