// Integers of any size, and the double description method.
#include <cmath>
#include <cstdint>
#include <numeric>

#include "exact/double_description.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::Integer;

bool equal(Integer a, const Integer& b) { return (a += -b).sign() == 0; }

/// Long runs of ones and zeros, which carry and borrow across many limbs.
Integer any_integer(Random& random) {
  Integer sum;
  for (int terms = random.between(1, 5); terms > 0; --terms) {
    const int digits = random.one_in(2) ? random.pick({-1, 1}) : random.between(-99999, 99999);
    sum += Integer(digits, random.one_in(2) ? 64 * random.between(0, 4) : random.between(0, 300));
  }
  return sum.sign() != 0 ? sum : Integer(1);
}

}  // namespace

TEST(exact, small_integers_agree_with_the_built_in_ones) {
  Random random(21);
  for (int round = 0; round < 1000; ++round) {
    const std::int64_t a = random.between(-5000, 5000);
    const std::int64_t b = random.between(1, 60);
    CHECK((Integer(a) += Integer(-b)).scaled(0) == static_cast<double>(a - b));
    CHECK((Integer(a, 70) * Integer(-b, 100)).scaled(-170) == static_cast<double>(-a * b));
    CHECK(equal(gcd(Integer(a), Integer(b)), Integer(std::gcd(a, b))));
    const auto quotient = exact_quotient(Integer(a), Integer(b));
    CHECK(quotient ? equal(*quotient, Integer(a / b)) && a % b == 0 : a % b != 0);
  }
}

TEST(exact, large_integers_obey_the_laws_of_arithmetic) {
  Random random(22);
  for (int round = 0; round < 1000; ++round) {
    const Integer a = any_integer(random);
    const Integer b = any_integer(random);
    const Integer c = any_integer(random);
    CHECK(equal((Integer(a) += b) * c, a* c += c * b));
    CHECK_NEAR((a * b).scaled(-300) / (a.scaled(-150) * b.scaled(-150)), 1, 1e-15);
    const Integer divisor = c* c += Integer(1);
    CHECK(equal(exact_quotient(a * divisor, divisor).value_or(Integer()), a));
    CHECK(!exact_quotient(a* divisor += Integer(1), divisor));
    // Neighbours have no common factor.
    CHECK(equal(gcd(a * divisor, (a* b += Integer(1)) * divisor), divisor));
  }
}

TEST(exact, rounded_multiples_of_small_integers_are_recognised) {
  const detail::Vector row = Eigen::Vector3d(1, 2.0 / 3, -0.1).normalized();
  const auto snapped = detail::IntegerVector::along(row, true);
  CHECK(snapped.rounded() * 32 == Eigen::Vector3d(30, 20, -3));
  CHECK(detail::IntegerVector::along(row, false).rounded().normalized().isApprox(row, 1e-15));
  CHECK(detail::IntegerVector::along(Eigen::Vector3d(1, 2.0 / 3 + 1e-14, 0), true).bits() > 40);
}

// The points (1, t, ..., t^4) span a cyclic polytope, which has m (m - 3) / 2 facets.
TEST(exact, a_cyclic_polytope_has_its_known_number_of_facets) {
  constexpr int kPoints = 30;
  detail::DoubleDescription description(5, 1000);
  detail::DoubleDescription limited(5, 100);
  bool within_limit = true;
  for (int k = 0; k < kPoints; ++k) {
    const Integer t = Integer(k * 7 % kPoints, 40) += Integer(1);
    detail::Integers powers = {Integer(1)};
    while (powers.size() < 5) powers.push_back(powers.back() * t);
    CHECK(description.add(detail::IntegerVector(powers)));
    within_limit &= limited.add(detail::IntegerVector(powers));
  }
  CHECK(description.lines().empty() && description.rays().size() == kPoints * (kPoints - 3) / 2);
  CHECK(!within_limit);
}

}  // namespace conedist::testing
