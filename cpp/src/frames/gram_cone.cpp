#include "frames/gram_cone.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "frames/extreme_rays.hpp"

namespace conedist::detail {
namespace {

/// For the direction of Σ w_i g_i: the least <g_i, direction>, with rounding allowed for.
/// Leaves the <g_i, Σ w_l g_l> in `heights`.
///
/// Each height is off by the error of the Gram matrix and that of its own sum, times Σw. The
/// squared length is a second such sum. The least height is lowered by its error, and the length
/// raised.
double depth_along_sum(const GramCone& cone, const Indices& chosen,
                       const std::vector<double>& weights, std::vector<double>& heights) {
  heights.resize(cone.gram.stride());
  combine_rows(cone.gram, chosen, weights, cone.count(), heights.data());
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double error = (product_error<double>(cone.dim) + 2 * dot_error(cone.count())) * sum;
  double squared = error * sum;
  for (std::size_t k = 0; k < chosen.size(); ++k) squared += weights[k] * heights[chosen[k]];
  const double least = *std::min_element(heights.begin(), heights.begin() + cone.count());
  return least > error ? (least - error) / std::sqrt(squared) : 0;
}

// The x >= 0 that minimises x'Ax + (sum x - 1)² is a multiple of the weights of the least point in
// the hull of the rays.
double measure_depth(const GramCone& cone, Grid<double>& lifted, GramNnls& solver,
                     std::vector<double>& heights) {
  const Int count = cone.count();
  lifted.assign(cone.gram);
  std::vector<double> ones(lifted.stride());
  for (Int i = 0; i < count; ++i) {
    ones[i] = 1;
    for (Int j = 0; j < count; ++j) lifted[i][j] += 1;
  }
  solver.start(lifted, count);
  solver.solve(ones.data());
  return depth_along_sum(cone, solver.support(), solver.weights(), heights);
}

void round_into(const Grid<double>& from, Int count, Int column, Grid<float>& to) {
  to.zeros(round_up(count, kBlock), count);
  for (Int i = 0; i < count; ++i) {
    std::transform(from[i] + column, from[i] + column + count, to[i],
                   [](double entry) { return static_cast<float>(entry); });
  }
}

void build_floats(const GramCone& cone, bool inverses, FloatGram& floats) {
  const Int count = cone.count();
  round_into(cone.gram, count, 0, floats.gram);
  if (!inverses) return;
  const Int offset = round_up(count, kBlock);
  Grid<double> factor;
  Grid<double> inverse;
  factor.zeros(count, 2 * offset);
  for (Int i = 0; i < count; ++i) {
    std::copy_n(cone.gram[i], count, factor[i]);
    factor[i][i] += cone.independent ? kIndependentRidge : kDependentRidge;
    factor[i][offset + i] = 1;
  }
  factorise(factor, count, 2 * offset);
  gram_of_columns(factor, count, offset, count, inverse);
  round_into(factor, count, offset, floats.inverse_root);
  round_into(inverse, count, 0, floats.inverse);
}

bool clearly_independent(const GramCone& cone) {
  const Int count = cone.count();
  if (count > cone.dim) return false;
  Grid<double> factor;
  factor.assign(cone.gram);
  for (Int i = 0; i < count; ++i) factor[i][i] -= 1e-9;
  return factorise(factor, count, count) == count;
}

}  // namespace

GramCone gram_cone_of(const Matrix& lines, const Matrix& rays) {
  GramCone cone;
  cone.rows = row_starts(lines);
  for (const double* row : row_starts(rays)) cone.rows.push_back(row);
  cone.scale.assign(cone.count(), 1);
  cone.lines = lines.rows();
  cone.dim = lines.cols();
  inner_products(cone, cone, cone.gram);
  cone.independent = clearly_independent(cone);
  cone.kept_floats = std::make_unique<Lazy<FloatGram>>();
  return cone;
}

const FloatGram& GramCone::floats(FloatGram& room, bool inverses) const {
  if (!kept_floats) {
    build_floats(*this, inverses, room);
    return room;
  }
  return kept_floats->get([this] {
    auto made = std::make_unique<FloatGram>();
    build_floats(*this, true, *made);
    return made;
  });
}

Vector GramCone::combination(const Indices& chosen, const std::vector<double>& weights) const {
  Vector sum = Vector::Zero(dim);
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    kernels().combine(rows[chosen[k]], 0, 1, dim, &weights[k], scale[chosen[k]], sum.data());
  }
  return sum;
}

void inner_products(const GramCone& a, const GramCone& b, Grid<double>& out) {
  const Int m = a.count();
  const Int n = b.count();
  cross_in_bands(a.rows.data(), m, b.rows.data(), n, a.dim, false, out, round_up(m, 4));
  for (Int i = 0; i < m; ++i) {
    double* row = out[i];
    const double scale = a.scale[i];
    for (Int j = 0; j < n; ++j) row[j] *= scale * b.scale[j];
    std::fill(row + n, out[i + 1], 0.0);
  }
  std::fill(out[m], out[out.rows()], 0.0);
}

void prepare_rays(GramCone& cone, bool drop) {
  const Int count = cone.count();
  Indices& kept = cone.positions;
  kept.resize(count);
  std::iota(kept.begin(), kept.end(), 0);
  GramNnls solver;
  Grid<double> scratch;
  std::vector<double> heights;
  cone.depth = depth_along_sum(cone, kept, std::vector<double>(count, 1), heights);
  if (cone.depth < 0.05) cone.depth = measure_depth(cone, scratch, solver, heights);
  if (cone.depth < kLeastDepth) {
    cone = {};
    return;
  }
  cone.kept_floats = std::make_unique<Lazy<FloatGram>>();
  cone.independent = clearly_independent(cone);
  if (cone.independent || !drop) return;
  EnoughRows extreme = extreme_rows(cone, heights);
  kept = std::move(extreme.rows);
  cone.slack = extreme.slack;
  const auto left = static_cast<Int>(kept.size());
  scratch.zeros(round_up(left, 4), left);
  for (Int i = 0; i < left; ++i) {
    cone.rows[i] = cone.rows[kept[i]];
    cone.scale[i] = cone.scale[kept[i]];
    for (Int j = 0; j < left; ++j) scratch[i][j] = cone.gram[kept[i]][kept[j]];
  }
  cone.rows.resize(left);
  cone.scale.resize(left);
  cone.gram.assign(scratch);
  cone.independent = left < count && clearly_independent(cone);
}

}  // namespace conedist::detail
