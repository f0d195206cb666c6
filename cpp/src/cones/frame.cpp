#include "cones/frame.hpp"

#include <algorithm>
#include <cmath>

#include "cones/nnls.hpp"

namespace conedist::detail {
namespace {

/// The rows whose exact opposite comes later. Sorting by any one inner product brings them
/// together.
Indices opposed_rows(const Matrix& rows) {
  Vector mixer(rows.cols());
  for (Index k = 0; k < mixer.size(); ++k) mixer[k] = 1 / (static_cast<double>(k) + kPi);
  Vector keys(rows.rows());
  for (Index i = 0; i < keys.size(); ++i) {
    keys[i] = std::abs(kernels().wide.dot(&rows(i, 0), mixer.data(), mixer.size()));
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
HullPoint nearest_in_hull(const Matrix& rows, Index rays) {
  const Index n = rows.cols();
  const Index points = rows.rows() - rays;
  Matrix lifted = resized(rows, rows.rows(), n + 1);
  for (Index i = 0; i < points; ++i) lifted(i, n) = 1;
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

double depth_along(const Matrix& rays, const Vector& direction) {
  return std::max(0.0, dots(rays, direction).minCoeff() - dot_error(rays.cols()));
}

// If the origin is a convex combination of generators, each of them spans a line of the cone.
// Those lines are projected out, until what is left is pointed.
Frame frame_of(const Matrix& generators, double negligible) {
  const Index n = generators.cols();
  Frame frame{Matrix(0, n), generators};
  Vector lengths = Vector::Ones(generators.rows());
  const auto take_lines = [&](const Indices& spanning) {
    const Matrix more = orthonormal_basis(rows_at(frame.rays, spanning), 1e-3);
    frame.lines = stacked(frame.lines, unit_rows(without_span(more, frame.lines)));
    const Matrix rest = without_span(generators, frame.lines);
    const Vector all = row_lengths(rest);
    Indices kept;
    for (Index i = 0; i < rest.rows() && frame.lines.rows() < n; ++i) {
      if (all[i] > negligible) kept.push_back(i);
    }
    lengths.resize(static_cast<Index>(kept.size()));
    for (Index k = 0; k < lengths.size(); ++k) lengths[k] = all[kept[k]];
    frame.rays = unit_rows(rows_at(rest, kept));
  };
  if (const Indices opposed = opposed_rows(generators); !opposed.empty()) take_lines(opposed);
  while (frame.rays.rows() > 0) {
    checkpoint(generators.size());
    const HullPoint hull = nearest_in_hull(frame.rays);
    // A ray that is the short remainder of a generator has a less certain direction.
    const double noise = 32 * kEpsilon * hull.weights.cwiseQuotient(lengths).sum();
    if (hull.distance > std::max(noise, kRankTolerance)) {
      frame.depth = depth_along(frame.rays, hull.direction);
      frame.axis = hull.direction;
      break;
    }
    const Vector trust = entrywise_product(hull.weights, lengths);
    take_lines(largest_first(trust, (trust.array() >= trust.maxCoeff() / 100).count()));
  }
  return frame;
}

}  // namespace conedist::detail
