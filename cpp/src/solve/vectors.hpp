// Many vectors against one cone of any kind. The vectors are taken in blocks, so the memory does
// not grow with their number, and no result depends on the blocks or on the threads.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cones/shape.hpp"

namespace conedist::detail {

/// Rows with the cone's dimension, one after the other, in one of the two precisions.
struct Vectors {
  const double* doubles = nullptr;
  const float* floats = nullptr;
  Int count = 0;
  /// The first entry that is not finite is an error, which numbers its row from here.
  Int first_number = 0;
};

/// Where the weight of a generator goes, and the length that it is for: 2^exponent * length.
struct GivenRow {
  Int position;
  double length;
  int exponent;
};

/// A matrix to fill, with a row for each vector.
struct WeightsOut {
  double* data = nullptr;
  Int columns = 0;
  std::vector<GivenRow> generators;  // one for each of the cone's
};

struct Workers {
  int threads = 1;
  std::function<void()> poll;
};

/// The angle from each vector to the cone, or NaN for a zero vector. If there are `weights`, the
/// cone must be polyhedral, and they get the mixtures that make the projections.
void angles_to(const Shape& cone, const Vectors& vectors, double* angles, const WeightsOut& weights,
               const Workers& workers);

/// As Cone::project and Cone::support, for each vector.
void project_all(const Shape& cone, const Vectors& vectors, double* projections,
                 const Workers& workers);
void support_all(const Shape& cone, const Vectors& vectors, double* values, double* directions,
                 const Workers& workers);

}  // namespace conedist::detail
