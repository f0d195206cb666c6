#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"

namespace conedist::detail {

/// For each ray, the set of hyperplanes that it lies on.
class Incidence {
 public:
  using Word = std::uint64_t;

  explicit Incidence(Int planes = 0) : planes_(planes), words_(planes / kBits + 1) {}

  [[nodiscard]] Int planes() const { return planes_; }
  [[nodiscard]] Int words() const { return words_; }

  /// Appends a ray that lies on the hyperplanes of both i and j in `before`, and perhaps on the one
  /// that has come since.
  void append(const Incidence& before, Int i, Int j, bool on_last) {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Int w = 0; w < before.words_; ++w) bits_[first + w] = before[i][w] & before[j][w];
    if (on_last) set(first, planes_ - 1);
  }

  void append_on_all_but_last() {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Int plane = 0; plane + 1 < planes_; ++plane) set(first, plane);
  }

  [[nodiscard]] Int shared(Int i, Int j) const {
    Int count = 0;
    for (Int w = 0; w < words_; ++w) count += ones((*this)[i][w] & (*this)[j][w]);
    return count;
  }

  [[nodiscard]] bool on_all_shared(Int k, Int i, Int j) const {
    for (Int w = 0; w < words_; ++w) {
      if (((*this)[i][w] & (*this)[j][w] & ~(*this)[k][w]) != 0) return false;
    }
    return true;
  }

 private:
  static constexpr Int kBits = 64;

  // Without an instruction set that has it, the compiler's own is a call.
  static Int ones(Word word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<Int>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
  }
  const Word* operator[](Int ray) const { return &bits_[ray * words_]; }
  void set(std::size_t first, Int plane) {
    bits_[first + plane / kBits] |= Word{1} << plane % kBits;
  }

  Int planes_;
  Int words_;
  std::vector<Word> bits_;
};

}  // namespace conedist::detail
