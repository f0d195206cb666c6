#include "exact/integer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace conedist::detail {
namespace {

using Limb = std::uint64_t;
using TwoLimbs = unsigned __int128;
constexpr int kLimbBits = 64;

bool less(const std::vector<Limb>& a, const std::vector<Limb>& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

/// Adds factor * b to the limbs of a from `first` on. The sum fits. Inline, for a factor of 1.
inline void add_multiple(std::vector<Limb>& a, std::size_t first, const std::vector<Limb>& b,
                         Limb factor) {
  Limb carry = 0;
  for (const Limb limb : b) {
    const TwoLimbs sum = TwoLimbs{limb} * factor + a[first] + carry;
    a[first++] = static_cast<Limb>(sum);
    carry = static_cast<Limb>(sum >> kLimbBits);
  }
  for (; carry != 0; ++first) carry = (a[first] += carry) < carry ? 1 : 0;
}

/// Subtracts it instead. Returns false if the difference is negative.
inline bool subtract_multiple(std::vector<Limb>& a, std::size_t first, const std::vector<Limb>& b,
                              Limb factor) {
  Limb borrow = 0;
  for (const Limb limb : b) {
    const TwoLimbs taken = TwoLimbs{limb} * factor + borrow;
    const auto low = static_cast<Limb>(taken);
    borrow = static_cast<Limb>(taken >> kLimbBits) + (a[first] < low ? 1 : 0);
    a[first++] -= low;
  }
  for (; borrow != 0 && first < a.size(); ++first) {
    borrow = std::exchange(a[first], a[first] - borrow) < borrow ? 1 : 0;
  }
  return borrow == 0;
}

/// Modulo 2^64, by Newton's method: an odd number is its own inverse to three bits.
Limb inverse_of_odd(Limb odd) {
  Limb inverse = odd;
  for (int step = 0; step < 5; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

}  // namespace

Integer::Integer(Limbs magnitude, bool negative)
    : limbs_(std::move(magnitude)), negative_(negative) {
  trim();
}

Integer::Integer(std::int64_t value, int shift) : limbs_(shift / kLimbBits), negative_(value < 0) {
  const auto bits = static_cast<Limb>(value);
  const TwoLimbs magnitude = TwoLimbs{negative_ ? 0 - bits : bits} << (shift % kLimbBits);
  limbs_.push_back(static_cast<Limb>(magnitude));
  limbs_.push_back(static_cast<Limb>(magnitude >> kLimbBits));
  trim();
}

void Integer::trim() {
  while (!limbs_.empty() && limbs_.back() == 0) limbs_.pop_back();
}

int Integer::bits() const {
  if (limbs_.empty()) return 0;
  return static_cast<int>(limbs_.size()) * kLimbBits - __builtin_clzll(limbs_.back());
}

int Integer::trailing_zeros() const {
  int zero_limbs = 0;
  while (limbs_[zero_limbs] == 0) ++zero_limbs;
  return zero_limbs * kLimbBits + __builtin_ctzll(limbs_[zero_limbs]);
}

void Integer::shift_right(int count) {
  const std::size_t whole = count / kLimbBits;
  const std::size_t size = limbs_.size();
  const int part = count % kLimbBits;
  for (std::size_t k = whole; k + 1 < size; ++k) {
    limbs_[k - whole] = limbs_[k] >> part | limbs_[k + 1] << 1 << (kLimbBits - 1 - part);
  }
  limbs_[size - 1 - whole] = limbs_[size - 1] >> part;
  limbs_.resize(size - whole);
  trim();
}

double Integer::scaled(int exponent) const {
  if (limbs_.empty()) return 0;
  const int dropped = std::max(0, bits() - kLimbBits);
  const std::size_t k = dropped / kLimbBits;
  const TwoLimbs above = k + 1 < limbs_.size() ? TwoLimbs{limbs_[k + 1]} << kLimbBits : 0;
  const auto leading = static_cast<Limb>((above | limbs_[k]) >> (dropped % kLimbBits));
  return sign() * std::ldexp(static_cast<double>(leading), dropped + exponent);
}

Integer Integer::operator-() const {
  Integer opposite = *this;
  opposite.negative_ = !negative_;
  return opposite;
}

Integer& Integer::operator+=(const Integer& other) {
  if (negative_ == other.negative_) {
    limbs_.resize(std::max(limbs_.size(), other.limbs_.size()) + 1);
    add_multiple(limbs_, 0, other.limbs_, 1);
  } else if (less(limbs_, other.limbs_)) {
    const Limbs smaller = std::exchange(limbs_, other.limbs_);
    subtract_multiple(limbs_, 0, smaller, 1);
    negative_ = other.negative_;
  } else {
    subtract_multiple(limbs_, 0, other.limbs_, 1);
  }
  trim();
  return *this;
}

Integer operator*(const Integer& a, const Integer& b) {
  Integer product;
  if (a.sign() == 0 || b.sign() == 0) return product;
  product.negative_ = a.negative_ != b.negative_;
  product.limbs_.resize(a.limbs_.size() + b.limbs_.size());
  for (std::size_t k = 0; k < a.limbs_.size(); ++k) {
    add_multiple(product.limbs_, k, b.limbs_, a.limbs_[k]);
  }
  product.trim();
  return product;
}

// Stein's binary method.
Integer gcd(Integer a, Integer b) {
  a.negative_ = b.negative_ = false;
  if (a.sign() == 0) return b;
  if (b.sign() == 0) return a;
  const int twos = std::min(a.trailing_zeros(), b.trailing_zeros());
  a.shift_right(a.trailing_zeros());
  while (b.sign() != 0) {
    b.shift_right(b.trailing_zeros());
    if (less(b.limbs_, a.limbs_)) a.limbs_.swap(b.limbs_);
    if (b.limbs_.size() == 1) {
      a.limbs_[0] = std::gcd(a.limbs_[0], b.limbs_[0]);
      break;
    }
    subtract_multiple(b.limbs_, 0, a.limbs_, 1);
    b.trim();
  }
  return twos == 0 ? a : a * Integer(1, twos);
}

// From the lowest limb up, as Jebelean does: each limb of the quotient clears one of the dividend.
std::optional<Integer> exact_quotient(Integer dividend, Integer divisor) {
  if (dividend.sign() == 0) return dividend;
  const int twos = divisor.trailing_zeros();
  if (dividend.trailing_zeros() < twos) return {};
  dividend.shift_right(twos);
  divisor.shift_right(twos);
  if (dividend.limbs_.size() < divisor.limbs_.size()) return {};
  const Limb inverse = inverse_of_odd(divisor.limbs_[0]);
  Integer quotient;
  quotient.negative_ = dividend.negative_;
  quotient.limbs_.resize(dividend.limbs_.size() - divisor.limbs_.size() + 1);
  for (std::size_t k = 0; k < quotient.limbs_.size(); ++k) {
    quotient.limbs_[k] = dividend.limbs_[k] * inverse;
    if (!subtract_multiple(dividend.limbs_, k, divisor.limbs_, quotient.limbs_[k])) return {};
  }
  dividend.trim();
  if (dividend.sign() != 0) return {};
  quotient.trim();
  return quotient;
}

Integer dot(const Integers& a, const Integers& b) {
  Integer sum;
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (a[k].sign() != 0 && b[k].sign() != 0) sum += a[k] * b[k];
  }
  return sum;
}

// Most entries are multiples of what the first few share, and a division is far quicker than a gcd.
void make_primitive(Integers& entries) {
  Integer common;
  Integers quotients(entries.size());
  std::size_t stale = 0;  // the quotients before this one are by an earlier divisor
  for (std::size_t k = 0; k < entries.size(); ++k) {
    if (entries[k].sign() == 0) continue;
    auto quotient = common.sign() != 0 ? exact_quotient(entries[k], common) : std::nullopt;
    if (quotient) {
      quotients[k] = std::move(*quotient);
      continue;
    }
    common = gcd(common, entries[k]);
    if (common.bits() == 1) return;
    stale = k + 1;
  }
  for (std::size_t k = 0; k < stale; ++k) {
    quotients[k] = exact_quotient(entries[k], common).value_or(Integer());
  }
  entries = std::move(quotients);
}

}  // namespace conedist::detail
