#include "frames/frame.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/large_spans.hpp"
#include "base/tuning.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {
namespace {

/// The rows whose exact opposite comes later. Sorting by any one inner product brings them
/// together.
Indices opposed_rows(const Matrix& rows) {
  Vector mixer(rows.cols());
  for (Int k = 0; k < mixer.size(); ++k) mixer[k] = 1 / (static_cast<double>(k) + kPi);
  Vector keys(rows.rows());
  for (Int i = 0; i < keys.size(); ++i) {
    keys[i] = std::abs(kernels().f64.dot(&rows(i, 0), mixer.data(), mixer.size()));
  }
  const Indices order = largest_first(keys, keys.size());
  Indices found;
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double* row = &rows(order[k - 1], 0);
    const auto opposite = [](double a, double b) { return a == -b; };
    if (std::equal(row, row + rows.cols(), &rows(order[k], 0), opposite))
      found.push_back(order[k - 1]);
  }
  return found;
}

}  // namespace

// The x >= 0 that minimises |P'x|² + (sum x - 1)² is a multiple of the hull point's weights.
HullPoint nearest_in_hull(const Matrix& rows, Int rays) {
  const Int n = rows.cols();
  const Int points = rows.rows() - rays;
  Matrix lifted = resized(rows, rows.rows(), n + 1);
  for (Int i = 0; i < points; ++i) lifted(i, n) = 1;
  checkpoint(lifted.size());
  const Vector scale = inverse_lengths(lifted);
  Nnls solver(lifted, &scale);
  solver.solve(axis_vector(n + 1, n));
  // Near the origin a slope is about the squared distance, and gains can hide below rounding.
  if (solver.residual().norm() < 1e-6) solver.solve(axis_vector(n + 1, n), true);
  HullPoint found;
  found.weights = entrywise_product(solver.all_weights(), scale);
  const double sum = found.weights.head(points).sum();
  found.weights /= sum;
  found.distance = length_of(solver.residual().data(), n) / sum;
  found.direction = -resized(solver.residual(), n).normalized();
  return found;
}

Matrix with_lines(const MatrixView& rays, const MatrixView& lines) {
  return stacked(rays, stacked(lines, opposite_rows(lines)));
}

// One dot_error is for the product, and one for the lengths of its two factors.
double depth_along(const Matrix& rays, const Vector& direction) {
  return std::max(0.0, dots(rays, direction).minCoeff() - 2 * dot_error(rays.cols()));
}

namespace {

// Let r be what the cone of some rays leaves of minus their sum. Then <r, h> <= 0 for each of them,
// so a ray with <r, h> < 0 has no part in a combination that vanishes, and goes. Those products sum
// to -|r|², so some ray does, until r = 0: then all that are left cancel with weights of at
// least 1. A ray that goes by mistake is only found later.
Indices cancelling_rays(const Matrix& rays, const Vector& lengths) {
  Indices left(rays.rows());
  std::iota(left.begin(), left.end(), 0);
  while (!left.empty()) {
    const Matrix some = rows_at(rays, left);
    Nnls solver(some);
    solver.solve(-sum_of_rows(some));
    const Vector weights = solver.all_weights();
    double noise = 0;
    for (Int k = 0; k < some.rows(); ++k)
      noise += 32 * kEpsilon * (1 + weights[k]) / lengths[left[k]];
    const double missed = solver.residual().norm();
    if (missed <= std::min(noise, kMostUncancelled)) break;
    const Vector heights = dots(some, solver.residual());
    const double bar = std::max(-kClearlyNoLine * missed, heights.minCoeff() / 2);
    if (!(bar < 0)) return {};
    Indices level;
    for (Int k = 0; k < some.rows(); ++k) {
      if (heights[k] > bar) level.push_back(left[k]);
    }
    left = std::move(level);
  }
  return left;
}

// If the origin is a convex combination of generators, each of them spans a line of the cone.
// Those lines are projected out, until what is left is pointed. No row is longer than 1.
class LineSearch {
 public:
  LineSearch(const Matrix& generators, double negligible)
      : generators_(generators),
        negligible_(negligible),
        frame_{Matrix(0, generators.cols()), generators},
        lengths_(Vector::Ones(generators.rows())) {}

  /// Adds the span of these rays to the lines. With none, it only brings the rays to unit length.
  void take_lines(const Indices& spanning) { take_span(rows_at(frame_.rays, spanning)); }

  Frame finish() {
    while (frame_.rays.rows() > 0) {
      checkpoint(generators_.size());
      const HullPoint hull = nearest_in_hull(frame_.rays);
      // A ray that is the short remainder of a generator has a less certain direction.
      const double noise = 32 * kEpsilon * hull.weights.cwiseQuotient(lengths_).sum();
      if (hull.distance > std::max(noise, kRankTolerance)) {
        frame_.depth = depth_along(frame_.rays, hull.direction);
        frame_.axis = hull.direction;
        frame_.shortest = lengths_.minCoeff();
        break;
      }
      const Vector trust = entrywise_product(hull.weights, lengths_);
      const Indices sure = largest_first(trust, (trust.array() >= trust.maxCoeff() / 100).count());
      // A combination of more rays than there are dimensions leaves little to find.
      const bool many =
          frame_.rays.rows() > kRaysForAllLines &&
          static_cast<Int>(sure.size()) < (generators_.cols() - frame_.lines.rows()) / 2;
      if (!many || !take_all_lines()) take_lines(sure);
    }
    return std::move(frame_);
  }

 private:
  /// The rays come at their own lengths, so that the most certain of them make the basis.
  bool take_all_lines() {
    const Indices spanning = cancelling_rays(frame_.rays, lengths_);
    if (spanning.empty()) return false;
    Matrix rows = rows_at(frame_.rays, spanning);
    double longest = 0;
    for (const Int i : spanning) longest = std::max(longest, lengths_[i]);
    for (Int k = 0; k < rows.rows(); ++k) {
      set_row(rows, k, row_of(rows, k) * (lengths_[spanning[k]] / longest));
    }
    take_span(rows);
    return true;
  }

  void take_span(const Matrix& rows) {
    const Matrix more = blocked_basis(rows, kSureLine);
    frame_.lines = stacked(frame_.lines, unit_rows(without_span(more, frame_.lines)));
    const Matrix rest = without_span(generators_, frame_.lines);
    const Vector all = row_lengths(rest);
    Indices kept;
    for (Int i = 0; i < rest.rows() && frame_.lines.rows() < rest.cols(); ++i) {
      if (all[i] > negligible_) kept.push_back(i);
    }
    lengths_.resize(static_cast<Int>(kept.size()));
    for (Int k = 0; k < lengths_.size(); ++k) lengths_[k] = all[kept[k]];
    frame_.rays = unit_rows(rows_at(rest, kept));
  }

  const Matrix& generators_;
  double negligible_;
  Frame frame_;
  Vector lengths_;  // of what is left of each ray's generator
};

/// Where opposite rows take many dimensions, the rest is done in coordinates of what they leave.
Frame frame_across(const Matrix& generators, Matrix lines, double negligible) {
  const Matrix space = blocked_complement(lines);
  if (space.rows() == 0) return {std::move(lines), Matrix(0, generators.cols())};
  const Matrix all = sparse_cross(generators, space);
  const Vector lengths = row_lengths(all);
  const Matrix within =
      rows_at(all, largest_first(lengths, (lengths.array() > negligible).count()));
  LineSearch search(within, negligible);
  search.take_lines({});
  Frame frame = search.finish();
  const Matrix columns = transposed(space);
  frame.lines = stacked(lines, cross(frame.lines, columns));
  frame.rays = cross(frame.rays, columns);
  if (frame.axis.size() > 0) {
    frame.axis = combination(space, frame.axis);
    frame.depth = depth_along(frame.rays, frame.axis);
  }
  return frame;
}

}  // namespace

Frame frame_of(const Matrix& generators, double negligible) {
  const Int n = generators.cols();
  const Indices opposed = opposed_rows(generators);
  if (span_work(generators.rows(), n) >= kLargeSpan && 4 * static_cast<Int>(opposed.size()) >= n) {
    // A budget that cannot last is not spent first.
    if (const auto least = static_cast<Cost>(span_work(generators.rows(), n)) / kMatrixSpeedup * 3;
        least > Budget::left()) {
      checkpoint(least);
    }
    return frame_across(generators, blocked_basis(rows_at(generators, opposed), kSureLine),
                        negligible);
  }
  LineSearch search(generators, negligible);
  if (!opposed.empty()) search.take_lines(opposed);
  return search.finish();
}

}  // namespace conedist::detail
