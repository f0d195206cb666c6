// Seeded random cones, from ordinary to degenerate, each with the numbers that define it.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "conedist/conedist.hpp"

namespace conedist::testing {

using Row = std::vector<double>;
using Rows = std::vector<Row>;

constexpr double kHalfTurn = 3.14159265358979323846;

/// SplitMix64. The standard distributions differ between libraries, and a seed must name one case.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  double uniform();
  double normal();
  /// From `low` to `high`, both included.
  int between(int low, int high);
  bool one_in(int n) { return between(1, n) == 1; }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }
  Row row(int dim, double mean = 0);
  Rows rows(int count, int dim, double mean = 0);

 private:
  std::uint64_t state_;
};

enum class Family : std::uint8_t {
  gaussian,
  clustered,  ///< around one direction, as features of images are
  integer,    ///< entries -1, 0 and 1: ties, right angles and exact dependence
  repeated,
  nearly_parallel,
  low_rank,
  with_lines,
  nearly_with_lines,
  scaled,  ///< lengths from subnormal to near overflow, and zero rows
  graded,  ///< columns of very different sizes
};
constexpr int kFamilies = static_cast<int>(Family::graded) + 1;

/// Rows that are not all zero.
Rows draw_rows(Random& random, Family family, int count, int dim);

enum class Kind : std::uint8_t { polyhedral, subspace, revolution };

struct Sample {
  Kind kind = Kind::polyhedral;
  /// The generators, the spanning rows, or the axis.
  Rows rows;
  double half_angle = 0;

  [[nodiscard]] Cone cone() const;
  /// The sample as C++ source, with every digit.
  [[nodiscard]] std::string source() const;
};

Sample draw_sample(Random& random, Kind kind, Family family, int count, int dim);
Cone polyhedral(const Rows& rows);
Row flattened(const Rows& rows);

/// Every method that this build has.
std::vector<Method> methods();
Options options_for(Method method);

}  // namespace conedist::testing
