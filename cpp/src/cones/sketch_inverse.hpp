// What a sketch states of the exact Gram matrix B of its rounded rows. Each statement is checked
// after it is found.
#pragma once

#include <vector>

#include "base/grid.hpp"

namespace conedist::detail {

/// The fields of those names in a Sketch. `entries` are its steps and then its matrix.
struct SketchInverse {
  Int order = 0;
  double growth = 0;
  std::vector<float> entries;
};

/// Of order 0 if the rows are nearly dependent.
SketchInverse invert_for_sketch(const Grid<double>& gram, Int count);

/// At most the distance from the origin to the hull of the rows.
double sketch_depth(const Grid<double>& gram, Int count, const SketchInverse& inverse);

}  // namespace conedist::detail
