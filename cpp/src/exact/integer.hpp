// Integers of any size, with what the double description method needs and no more.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace conedist::detail {

class Integer {
 public:
  using Limbs = std::vector<std::uint64_t>;

  Integer() = default;
  Integer(Limbs magnitude, bool negative);
  /// value * 2^shift, for a shift that is not negative.
  explicit Integer(std::int64_t value, int shift = 0);

  [[nodiscard]] int sign() const { return limbs_.empty() ? 0 : negative_ ? -1 : 1; }
  [[nodiscard]] const Limbs& magnitude() const { return limbs_; }
  /// Of the magnitude.
  [[nodiscard]] int bits() const;
  /// This times 2^exponent, to within a relative 2^-52; exactly if it has at most 53 bits.
  [[nodiscard]] double scaled(int exponent) const;

  Integer operator-() const;
  Integer& operator+=(const Integer& other);
  friend Integer operator*(const Integer& a, const Integer& b);
  /// It is not negative.
  friend Integer gcd(Integer a, Integer b);
  /// The quotient by a positive divisor, if there is no remainder.
  friend std::optional<Integer> exact_quotient(Integer dividend, Integer divisor);

 private:
  void trim();
  [[nodiscard]] int trailing_zeros() const;
  /// By fewer than bits().
  void shift_right(int count);

  Limbs limbs_;  // of the magnitude, least first; the last is not zero
  bool negative_ = false;
};

using Integers = std::vector<Integer>;

Integer dot(const Integers& a, const Integers& b);
/// Divides the entries by their greatest common divisor.
void make_primitive(Integers& entries);

}  // namespace conedist::detail
