// Lower bounds on the angles from single generators, the witnesses, to a cone, by sketches alone.
//
// Let H be the rounded rows of Q, B = H'H, u a rounded witness and c = H'u, which is exact. Then
// |Proj_Q u|² is the largest 2c'y - y'By over y >= 0. That only grows if c does, or if y is set
// free. So for every z >= c,
//
//   |Proj_Q u|² <= z'B⁻¹z.
//
// A few passes of coordinate descent find a good z, and nothing rests on their accuracy. Dependent
// rows have no B⁻¹, and take the bound of projection/longest_projection.hpp.
//
// The sketches' slacks then lead from the rounded rows back to the true ones.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "conedist/conedist.hpp"
#include "cones/sketch.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist::detail {

/// A workspace for one thread. The sketches that it is shown outlive it.
class SketchBounds {
 public:
  /// How many of P's rows can serve as witnesses against Q.
  static Int witnesses(const Sketch& p, const Sketch& q);
  /// At most the largest angle to Q from the group of witnesses that begins at row `first`.
  double farthest(const Sketch& p, Int first, const Sketch& q, int passes);
  /// At most the mean or the least angle from all generators of P to Q.
  double reduced(const Sketch& p, const Sketch& q, Reduction reduction, int passes);

 private:
  /// Bounds the squared cosines of a group of witnesses, and returns their number.
  Int bound_group(const Sketch& p, Int first, const Sketch& q, int passes);
  void by_inverse(const Sketch& q, int passes);
  double by_projection(const Sketch& q, Int witness);
  [[nodiscard]] static double angle(double cos_squared, const Sketch& p, const Sketch& q);

  std::array<double, kGroup> squares_{};
  std::vector<std::int32_t> products_;
  Grid<float> lanes_;
  const std::byte* gram_of_ = nullptr;
  Grid<double> gram_;
  GramNnls nnls_;
  std::vector<double> column_, image_;
};

}  // namespace conedist::detail
