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
/// Leaves the <g_i, Σ w_l g_l> in `heights`.
double depth_along_sum(const GramFrame& frame, const Indices& chosen,
                       const std::vector<double>& weights, std::vector<double>& heights) {
  heights.resize(frame.gram.stride());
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
double measure_depth(const GramFrame& frame, Grid<double>& lifted, GramNnls& solver,
                     std::vector<double>& heights) {
  const Index count = frame.count();
  lifted.assign(frame.gram);
  std::vector<double> ones(lifted.stride());
  for (Index i = 0; i < count; ++i) {
    ones[i] = 1;
    for (Index j = 0; j < count; ++j) lifted[i][j] += 1;
  }
  solver.start(lifted, count);
  solver.solve(ones.data());
  return depth_along_sum(frame, solver.support(), solver.weights(), heights);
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

/// Whether ray i is the only one that makes <g_i, g> / <axis, g> largest, and so is extreme.
bool leads(const GramFrame& frame, const std::vector<double>& heights, Index i) {
  const double* row = frame.gram[i];
  for (Index j = 0; j < frame.count(); ++j) {
    if (j != i && row[j] * heights[i] >= (1 - 1e-9) * heights[j]) return false;
  }
  return true;
}

void narrow_into(const Grid<double>& from, Index count, Index column, Grid<float>& to) {
  to.zeros(round_up(count, kBlock), count);
  for (Index i = 0; i < count; ++i) {
    std::transform(from[i] + column, from[i] + column + count, to[i],
                   [](double entry) { return static_cast<float>(entry); });
  }
}

void build_narrow(const GramFrame& frame, bool inverses, NarrowGram& narrow) {
  const Index count = frame.count();
  narrow_into(frame.gram, count, 0, narrow.gram);
  if (!inverses) return;
  const Index offset = round_up(count, kBlock);
  Grid<double> factor;
  Grid<double> inverse;
  factor.zeros(count, 2 * offset);
  for (Index i = 0; i < count; ++i) {
    std::copy_n(frame.gram[i], count, factor[i]);
    factor[i][i] += frame.independent ? kIndependentRidge : kDependentRidge;
    factor[i][offset + i] = 1;
  }
  factorise(factor, count, 2 * offset);
  gram_of_columns(factor, count, offset, count, inverse);
  narrow_into(factor, count, offset, narrow.inverse_root);
  narrow_into(inverse, count, 0, narrow.inverse);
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
  frame.independent = clearly_independent(frame);
  frame.kept_narrow = std::make_unique<Lazy<NarrowGram>>();
  return frame;
}

const NarrowGram& GramFrame::narrow(NarrowGram& room, bool inverses) const {
  if (!kept_narrow) {
    build_narrow(*this, inverses, room);
    return room;
  }
  return kept_narrow->get([this] {
    auto made = std::make_unique<NarrowGram>();
    build_narrow(*this, true, *made);
    return made;
  });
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

void prepare_rays(GramFrame& frame, bool drop) {
  const Index count = frame.count();
  Indices& kept = frame.positions;
  kept.resize(count);
  std::iota(kept.begin(), kept.end(), 0);
  GramNnls solver;
  Grid<double> scratch;
  std::vector<double> heights;
  frame.depth = depth_along_sum(frame, kept, std::vector<double>(count, 1), heights);
  if (frame.depth < 0.05) frame.depth = measure_depth(frame, scratch, solver, heights);
  if (frame.depth < kLeastDepth) {
    frame = {};
    return;
  }
  frame.kept_narrow = std::make_unique<Lazy<NarrowGram>>();
  frame.independent = clearly_independent(frame);
  if (frame.independent || !drop) return;
  for (Index i = count - 1; i >= 0; --i) {
    if (leads(frame, heights, i)) continue;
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
  frame.independent = left < count && clearly_independent(frame);
}

}  // namespace conedist::detail
