#include "exact/integer_vector.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

constexpr std::int64_t kLargestDenominator = std::int64_t{1} << kSmallIntegerBits;
constexpr int kMantissaBits = std::numeric_limits<double>::digits;

bool is_near(double ratio, double numerator, double denominator) {
  return std::abs(ratio - numerator / denominator) <= (kSnapError - kEpsilon) * std::abs(ratio);
}

/// That of the first convergent of the continued fraction that is near a ratio in [0, 1], or 0.
std::int64_t denominator_of(double ratio) {
  double before = 0;
  double denominator = 1;
  for (double rest = ratio; denominator <= kLargestDenominator;) {
    if (is_near(ratio, std::round(ratio * denominator), denominator)) {
      return static_cast<std::int64_t>(denominator);
    }
    if (rest == 0) break;
    const double whole = std::floor(1 / rest);
    rest = 1 / rest - whole;
    before = std::exchange(denominator, whole * denominator + before);
  }
  return 0;
}

std::optional<Integers> small_integers(const Vector& row) {
  const Vector ratios = row / kernels().f64.largest(row.data(), row.size());
  std::int64_t common = 1;
  for (const double ratio : ratios) {
    common = std::lcm(common, denominator_of(std::abs(ratio)));
    if (common == 0 || common > kLargestDenominator) return {};
  }
  Integers entries;
  for (const double ratio : ratios) {
    entries.emplace_back(std::llround(ratio * static_cast<double>(common)));
  }
  return entries;
}

/// Every double is an integer times a power of two.
Integers dyadic_integers(const Vector& row) {
  int least = std::numeric_limits<int>::max();
  for (const double entry : row) {
    if (entry != 0) least = std::min(least, std::ilogb(entry));
  }
  Integers entries(row.size());
  for (Int k = 0; k < row.size(); ++k) {
    if (row[k] == 0) continue;
    const int exponent = std::ilogb(row[k]);
    const double mantissa = std::ldexp(row[k], kMantissaBits - 1 - exponent);
    entries[k] = Integer(static_cast<std::int64_t>(mantissa), exponent - least);
  }
  return entries;
}

}  // namespace

IntegerVector::IntegerVector(Integers entries)
    : exact_(std::move(entries)), rounded_(exact_.size()) {
  make_primitive(exact_);
  for (const Integer& entry : exact_) bits_ = std::max(bits_, entry.bits());
  for (Int k = 0; k < rounded_.size(); ++k) rounded_[k] = exact_[k].scaled(-bits_);
}

IntegerVector IntegerVector::along(const Vector& row, bool snap) {
  IntegerVector as_given(dyadic_integers(row));
  if (!snap || as_given.bits() <= kMeantIntegerBits) return as_given;
  std::optional<Integers> snapped = small_integers(row);
  return snapped ? IntegerVector(std::move(*snapped)) : as_given;
}

IntegerVector IntegerVector::operator-() const {
  IntegerVector opposite = *this;
  for (Integer& entry : opposite.exact_) entry = -entry;
  opposite.rounded_ = -rounded_;
  return opposite;
}

// Double precision decides where it is exact, or far from zero. Each rounded vector is no longer
// than √n, and its entries are off by at most epsilon, which the second dot_error covers.
int sign_of_dot(const IntegerVector& a, const IntegerVector& b, double* estimate) {
  const Int dim = a.rounded().size();
  const auto n = static_cast<double>(dim);
  const double value = kernels().f64.dot(a.rounded().data(), b.rounded().data(), dim);
  if (estimate != nullptr) *estimate = value;
  const bool exact = a.bits() + b.bits() + std::ilogb(n) + 1 <= kMantissaBits;
  if (exact || std::abs(value) > 2 * n * dot_error(dim)) return value > 0 ? 1 : value < 0 ? -1 : 0;
  checkpoint(product_cost(dim, a.bits(), b.bits()));
  return dot(a.exact(), b.exact()).sign();
}

Cost product_cost(Int count, Cost bits, Cost other_bits) {
  return count * (200 + 4 * (bits / 64 + 1) * (other_bits / 64 + 1));
}

Matrix rounded(const std::vector<IntegerVector>& vectors, Int dim) {
  Matrix rows(vectors.size(), dim);
  for (Int i = 0; i < rows.rows(); ++i) set_row(rows, i, vectors[i].rounded());
  return rows;
}

bool all_small(const std::vector<IntegerVector>& vectors) {
  return std::all_of(vectors.begin(), vectors.end(), [](const IntegerVector& vector) {
    return vector.bits() <= kSmallIntegerBits + 1;
  });
}

bool all_meant(const std::vector<IntegerVector>& vectors) {
  return std::all_of(vectors.begin(), vectors.end(), [](const IntegerVector& vector) {
    return vector.bits() <= kMeantIntegerBits;
  });
}

}  // namespace conedist::detail
