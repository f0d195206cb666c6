#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"

namespace conedist::detail {

/// For each ray, the set of hyperplanes that it lies on.
class Incidence {
 public:
  using Word = std::uint64_t;

  explicit Incidence(Index planes = 0) : planes_(planes), words_(planes / kBits + 1) {}

  [[nodiscard]] Index planes() const { return planes_; }
  [[nodiscard]] Index words() const { return words_; }

  /// Appends a ray that lies on the hyperplanes of both i and j in `before`, and perhaps on the one
  /// that has come since.
  void append(const Incidence& before, Index i, Index j, bool on_last) {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Index w = 0; w < before.words_; ++w) bits_[first + w] = before[i][w] & before[j][w];
    if (on_last) set(first, planes_ - 1);
  }

  void append_on_all_but_last() {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Index plane = 0; plane + 1 < planes_; ++plane) set(first, plane);
  }

  [[nodiscard]] Index shared(Index i, Index j) const {
    Index count = 0;
    for (Index w = 0; w < words_; ++w) count += ones((*this)[i][w] & (*this)[j][w]);
    return count;
  }

  [[nodiscard]] bool on_all_shared(Index k, Index i, Index j) const {
    for (Index w = 0; w < words_; ++w) {
      if (((*this)[i][w] & (*this)[j][w] & ~(*this)[k][w]) != 0) return false;
    }
    return true;
  }

 private:
  static constexpr Index kBits = 64;

  // Without an instruction set that has it, the compiler's own is a call.
  static Index ones(Word word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<Index>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >>
                              56);
  }
  const Word* operator[](Index ray) const { return &bits_[ray * words_]; }
  void set(std::size_t first, Index plane) {
    bits_[first + plane / kBits] |= Word{1} << plane % kBits;
  }

  Index planes_;
  Index words_;
  std::vector<Word> bits_;
};

}  // namespace conedist::detail
