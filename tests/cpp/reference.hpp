// The angle from a vector to a cone, in long double and with no code of the library.
#pragma once

#include <vector>

#include "samples.hpp"

namespace conedist::testing {

using Exact = std::vector<long double>;

long double inner(const Exact& a, const Exact& b);
/// The zero vector stays zero.
Exact unit(const Row& row);
long double angle_of_units(const Exact& a, const Exact& b);

/// A cone that nearly holds a line changes a great deal when its generators are rounded. `slack` is
/// how far that can move the angle: an error in each generator, times the weights in use.
struct Estimate {
  double angle = 0;
  double slack = 0;
};
Estimate angle_to(const Sample& cone, const Exact& u);

struct Point {
  Exact u;
  double slack = 0;
};
/// A unit vector of the cone, usually on its boundary.
Point point_of(const Sample& cone, Random& random);

}  // namespace conedist::testing
