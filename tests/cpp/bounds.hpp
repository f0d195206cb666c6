// What the tests of single bounds share. Each compares a bound with wide.hpp, with no tolerance.
//
// Rounding seldom comes near its bound. So where a step takes numbers together with their error, a
// test spoils them by that much, in the direction that hurts.
#pragma once

#include <functional>
#include <memory>

#include "bracket/bracket.hpp"
#include "cones/polyhedral.hpp"
#include "harness.hpp"
#include "local/gram_pair.hpp"
#include "wide.hpp"

namespace conedist::testing {

/// What a lower end may be too high by.
constexpr double kLastDigits = 1e-12;

/// Runs a case for each of so many seeds, with each kernel.
void on_every_kernel(int seeds, const std::function<void(Random&)>& test);

detail::Matrix matrix_of(const Rows& rows);
Rows rows_of(const detail::Matrix& matrix);
Row entries_of(const detail::Vector& vector);
/// The rows at unit length, as the library has them, and as they are.
detail::Matrix unit_matrix(const Rows& rows);
wide::Points exact_units(const detail::Matrix& rows);
/// The rows in a random orthonormal frame of so many dimensions, which rounds every entry.
Rows turned(Random& random, const Rows& rows, int dim);
/// A cone that stands for one of more rows, which is within `slack` of it.
std::unique_ptr<detail::Polyhedral> reduced_cone(const Rows& rows, double slack);

/// The lower end is that of a real vector, and the upper end is not below it.
void check_bracket(double lower, double upper, wide::Number truth);

/// Two pointed cones whose inner products are all off by `error`, so that Q seems nearer to P.
struct SpoiledPair {
  SpoiledPair(const Rows& p_rows, const Rows& q_rows, double error);

  /// The angle to Q of a mixture of P's generators.
  [[nodiscard]] wide::Number angle_of(const detail::Weights& x) const;

  detail::Matrix g, h;
  detail::GramCone p, q;
  detail::Grid<double> by_p, by_q;
  detail::GramPair pair;
};

}  // namespace conedist::testing
