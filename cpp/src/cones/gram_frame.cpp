#include "cones/gram_frame.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/blocked.hpp"

namespace conedist::detail {
namespace {

/// A ray this close to the cone of the others is dropped, and the distance added to the slack.
constexpr double kRedundant = 1e-12;

/// For the direction of Σ w_i g_i: the least <g_i, direction>, with rounding allowed for.
double depth_along(const GramFrame& frame, const Indices& chosen,
                   const std::vector<double>& weights) {
  std::vector<double> heights(frame.gram.stride());
  combine_rows(frame.gram, chosen, weights, frame.count(), heights.data());
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double error = (product_error<double>(frame.dim) + 2 * dot_error(frame.count())) * sum;
  double squared = error * sum;
  for (std::size_t k = 0; k < chosen.size(); ++k) squared += weights[k] * heights[chosen[k]];
  const double least = *std::min_element(heights.begin(), heights.begin() + frame.count());
  return least > error ? (least - error) / std::sqrt(squared) : 0;
}

// The x >= 0 that minimises x'Ax + (sum x - 1)² is a multiple of the weights of the least point in
// the hull of the rays.
double measure_depth(const GramFrame& frame, Grid<double>& lifted, GramNnls& solver) {
  const Index count = frame.count();
  lifted.assign(frame.gram);
  std::vector<double> ones(lifted.stride());
  for (Index i = 0; i < count; ++i) {
    ones[i] = 1;
    for (Index j = 0; j < count; ++j) lifted[i][j] += 1;
  }
  solver.start(lifted, count);
  solver.solve(ones.data());
  return depth_along(frame, solver.support(), solver.weights());
}

/// Whether the others among the kept rays generate ray i. Gram arithmetic proposes the weights, and
/// the rows themselves decide.
bool drop_if_redundant(GramFrame& frame, const Indices& kept, Index i, GramNnls& solver) {
  constexpr double kBarred = -1e30;
  std::vector<double> column(frame.gram.stride(), kBarred);
  for (const Index j : kept) column[j] = frame.gram[i][j];
  column[i] = kBarred;
  solver.start(frame.gram, frame.count());
  solver.solve(column.data());
  if (!(solver.captured() > 1 - 1e-9)) return false;
  const double distance =
      (frame.combination(solver.support(), solver.weights()) - frame.combination({i}, {1})).norm();
  if (!(distance <= kRedundant)) return false;
  // On the hyperplane of height 1, where each ray is at most 1 / depth long, the errors only add
  // up.
  frame.slack += 2 * (distance + dot_error(solver.size()) * solver.weight_sum()) / frame.depth;
  return true;
}

bool clearly_independent(const GramFrame& frame) {
  const Index count = frame.count();
  if (count > frame.dim) return false;
  Grid<double> factor;
  factor.assign(frame.gram);
  for (Index i = 0; i < count; ++i) factor[i][i] -= 1e-9;
  return factorise(factor, count, count) == count;
}

}  // namespace

GramFrame gram_frame_of(const Matrix& lines, const Matrix& rays) {
  GramFrame frame;
  frame.rows = row_starts(lines);
  for (const double* row : row_starts(rays)) frame.rows.push_back(row);
  frame.scale.assign(frame.count(), 1);
  frame.lines = lines.rows();
  frame.dim = lines.cols();
  inner_products(frame, frame, frame.gram);
  return frame;
}

Vector GramFrame::combination(const Indices& chosen, const std::vector<double>& weights) const {
  Vector sum = Vector::Zero(dim);
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    kernels().combine(rows[chosen[k]], 0, 1, dim, &weights[k], scale[chosen[k]], sum.data());
  }
  return sum;
}

void inner_products(const GramFrame& a, const GramFrame& b, Grid<double>& out) {
  const Index m = a.count();
  const Index n = b.count();
  cross_in_bands(a.rows.data(), m, b.rows.data(), n, a.dim, false, out, round_up(m, 4));
  for (Index i = 0; i < m; ++i) {
    double* row = out[i];
    const double scale = a.scale[i];
    for (Index j = 0; j < n; ++j) row[j] *= scale * b.scale[j];
    std::fill(row + n, out[i + 1], 0.0);
  }
  std::fill(out[m], out[out.rows()], 0.0);
}

void reduce_to_extreme_rays(GramFrame& frame) {
  const Index count = frame.count();
  Indices kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  GramNnls solver;
  Grid<double> scratch;
  frame.depth = depth_along(frame, kept, std::vector<double>(count, 1));
  if (frame.depth < 0.05) frame.depth = measure_depth(frame, scratch, solver);
  if (frame.depth < kLeastDepth) {
    frame = {};
    return;
  }
  if (clearly_independent(frame)) return;
  for (Index i = count - 1; i >= 0; --i) {
    if (drop_if_redundant(frame, kept, i, solver)) kept.erase(kept.begin() + i);
  }
  const auto left = static_cast<Index>(kept.size());
  scratch.zeros(round_up(left, 4), left);
  for (Index i = 0; i < left; ++i) {
    frame.rows[i] = frame.rows[kept[i]];
    frame.scale[i] = frame.scale[kept[i]];
    for (Index j = 0; j < left; ++j) scratch[i][j] = frame.gram[kept[i]][kept[j]];
  }
  frame.rows.resize(left);
  frame.scale.resize(left);
  frame.gram.assign(scratch);
}

}  // namespace conedist::detail
