// A direction as a primitive vector of integers, beside its rounding to double precision.
#pragma once

#include "base/interrupt.hpp"
#include "base/linalg.hpp"
#include "exact/integer.hpp"

namespace conedist::detail {

class IntegerVector {
 public:
  explicit IntegerVector(Integers entries);
  /// The direction of a row that is not zero. If `snap`, and the row is a multiple of small
  /// integers but for the last bits, as (1, 1, 0) / √2 or (1, 2/3) is, those integers.
  static IntegerVector along(const Vector& row, bool snap);

  IntegerVector operator-() const;

  [[nodiscard]] const Integers& exact() const { return exact_; }
  /// Scaled by a power of two, so that its largest magnitude lies in [0.5, 1].
  [[nodiscard]] const Vector& rounded() const { return rounded_; }
  /// Of the largest entry.
  [[nodiscard]] int bits() const { return bits_; }

 private:
  Integers exact_;
  Vector rounded_;
  int bits_ = 0;
};

/// The sign of <a, b>, exactly. `estimate` gets the inner product of their roundings.
int sign_of_dot(const IntegerVector& a, const IntegerVector& b, double* estimate = nullptr);
/// What so many products of such integers cost, with their memory.
Cost product_cost(Int count, Cost bits, Cost other_bits);

Matrix rounded(const std::vector<IntegerVector>& vectors, Int dim);
/// Whether they are the kind of row that people write down, and not the result of a rounding.
bool all_small(const std::vector<IntegerVector>& vectors);
/// Whether they have too few digits to be measured doubles.
bool all_meant(const std::vector<IntegerVector>& vectors);

}  // namespace conedist::detail
