#include "cones/sketch_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist::detail {
namespace {

/// With a = Hw for any w, every y >= 0 has |Hy| |a| >= <Hy, a> >= |y|_1 min(Bw). An entry of B is
/// below 2, so one of Bw is good to 2 dot_error |w|_1.
double depth_of_mixture(const Grid<double>& gram, const std::vector<double>& weights) {
  const auto count = static_cast<Int>(weights.size());
  std::vector<double> heights(count);
  kernels().dots(gram.data(), gram.stride(), count, count, weights.data(), heights.data());
  double one_norm = 0;
  for (const double weight : weights) one_norm += std::abs(weight);
  const double error = 2 * dot_error(count) * one_norm;
  const double least = *std::min_element(heights.begin(), heights.end()) - error;
  const double squared = kernels().f64.dot(weights.data(), heights.data(), count);
  return least > 0 ? least / std::sqrt(squared + 2 * error * one_norm) * (1 - 4 * kEpsilon) : 0;
}

}  // namespace

// Let R be as it is stored, and ρ >= |RBR' - I|_F. Then RBR' >= (1 - ρ) I, so B⁻¹ <= R'R / (1 - ρ).
// With γ = dot_error(count) and |B|_F <= 2 count, the two products that give RBR' are off by at
// most 2γ |R|_F² |B|_F. The kernel's Rz is off by γ |R|_F |z|, and |z|² <= |B| |Rz|² / (1 - ρ).
// With the rounding of its sum of squares, that takes less than the same amount again from |Rz|²,
// as a share.
SketchInverse invert_for_sketch(const Grid<double>& gram, Int count) {
  const Int offset = round_up(count, kBlock);
  Grid<double> factor;
  factor.zeros(count, 2 * offset);
  for (Int i = 0; i < count; ++i) {
    std::copy_n(gram[i], count, factor[i]);
    factor[i][offset + i] = 1;
  }
  if (factorise(factor, count, 2 * offset) < count) return {};
  for (Int i = 0; i < count; ++i) {
    if (!(factor[i][i] * factor[i][i] > kLeastSketchPivot)) return {};
  }
  Grid<double> inverse;
  gram_of_columns(factor, count, offset, count, inverse);

  const Int order = round_up(count, 4);
  SketchInverse made{order, 0, std::vector<float>(order * (order + 1))};
  Grid<double> turned;  // R'
  turned.zeros(count, count);
  double root_norm = 0;  // |R|_F²
  for (Int i = 0; i < count; ++i) {
    made.entries[i] = static_cast<float>(-1 / inverse[i][i]);
    float* row = &made.entries[(i + 1) * order];
    for (Int j = 0; j < count; ++j) {
      row[j] = static_cast<float>(j <= i ? factor[i][offset + j] : inverse[i][j]);
      if (j > i) continue;
      turned[j][i] = row[j];
      root_norm += turned[j][i] * turned[j][i];
    }
  }
  const Int stride = turned.stride();
  Grid<double> half;
  half.reshape(count, count);
  checkpoint(count * count * count / kMatrixSpeedup);
  kernels().f64.product({gram.data(), gram.stride(), 1, count, count, Triangle::none},
                        turned.data(), stride, count, half.data());
  factor.reshape(count, count);
  kernels().f64.product({turned.data(), 1, stride, count, count, Triangle::lower}, half.data(),
                        stride, count, factor.data());
  double defect = 0;
  for (Int i = 0; i < count; ++i) {
    factor[i][i] -= 1;
    defect += kernels().f64.dot(factor[i], factor[i], count);
  }
  const double rounding = 4 * dot_error(count) * root_norm * static_cast<double>(count);
  defect = std::sqrt(defect) + 3 * rounding;
  if (!(defect < kWidestSketchDefect)) return {};
  made.growth = 1 / (1 - defect);
  return made;
}

// The centroid mostly serves. B⁻¹1 gives all rows one height. The y >= 0 that minimises
// y'By + (sum y - 1)² is a multiple of the weights of the hull's nearest point, which is the best.
double sketch_depth(const Grid<double>& gram, Int count, const SketchInverse& inverse) {
  std::vector<double> weights(count, 1);
  double depth = depth_of_mixture(gram, weights);
  if (inverse.order > 0) {
    const float* matrix = &inverse.entries[inverse.order];
    for (Int i = 0; i < count; ++i) {
      weights[i] = -1 / inverse.entries[i];
      for (Int j = 0; j < i; ++j) {
        weights[i] += matrix[j * inverse.order + i];
        weights[j] += matrix[j * inverse.order + i];
      }
    }
    depth = std::max(depth, depth_of_mixture(gram, weights));
  }
  if (depth >= kGoodSketchDepth) return depth;
  Grid<double> lifted;
  lifted.assign(gram);
  std::vector<double> ones(lifted.stride());
  for (Int i = 0; i < count; ++i) {
    ones[i] = 1;
    for (Int j = 0; j < count; ++j) lifted[i][j] += 1;
  }
  GramNnls solver;
  solver.start(lifted, count);
  solver.solve(ones.data());
  weights.assign(count, 0);
  for (Int k = 0; k < solver.size(); ++k) weights[solver.support()[k]] = solver.weights()[k];
  return std::max(depth, depth_of_mixture(gram, weights));
}

}  // namespace conedist::detail
