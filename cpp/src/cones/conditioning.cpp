#include "cones/conditioning.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "cones/frame.hpp"
#include "cones/nnls.hpp"

namespace conedist::detail {
namespace {

constexpr int kConjugateSteps = 20;

/// A depth from conjugate gradients on <g_i, a> = 1, which is enough for most cones.
double quick_depth(const Matrix& rows, const Vector& scale) {
  Vector heights = Vector::Zero(rows.rows());
  Vector normal = Vector::Zero(rows.cols());
  Vector direction = normal;
  double last = 1;
  double depth = 0;
  for (int step = 0; step < kConjugateSteps && depth * kWellConditioned < 1; ++step) {
    checkpoint(2 * rows.size());
    const Vector gradient = combination(rows, scale - scale.cwiseProduct(heights));
    const double squared = gradient.squaredNorm();
    direction = gradient + squared / last * direction;
    last = squared;
    const Vector change = dots(rows, direction).cwiseProduct(scale);
    const double length = squared / change.squaredNorm();
    if (!(squared > 1e-12 && std::isfinite(length))) break;
    normal += length * direction;
    heights += length * change;
    depth = heights.minCoeff() / normal.norm();
  }
  return depth;
}

/// At most the least singular value of a matrix with no fewer rows than columns, or about that.
double least_singular_value(const Matrix& rows) {
  const Matrix columns = rows.transpose();
  if (columns.rows() <= kLargestSpectrum) {
    return combination(columns, weakest_combination(columns)).norm();
  }
  const Matrix gram = cross(columns, columns);
  for (const double value : {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5}) {
    Matrix shifted = gram;
    shifted.diagonal().array() -= value * value;
    if (surely_positive(shifted)) return value;
  }
  return 0;
}

/// For rows whose cone is their whole space. Least squares gives a unit vector weights of length at
/// most 1 / σ. Adding 1 / σ times a null combination whose weights are at least 1 makes them
/// positive.
double condition_of_space(const Matrix& rows) {
  if (rows.rows() <= rows.cols()) return kWorstCondition;
  Nnls solver(rows);
  solver.solve(-rows.colwise().sum());
  const auto count = static_cast<double>(rows.rows());
  if (!(solver.residual().norm() < 1e-2)) return kWorstCondition;
  return (std::sqrt(count) + count + solver.weights().sum()) / least_singular_value(rows);
}

}  // namespace

// Across the lines the weights sum to at most 1 / depth of what is left of the generators there.
// The generators within the lines then supply the vector's own part along them, and undo the
// others'.
double condition_number(const Matrix& rows, const Vector& scale) {
  const double depth = quick_depth(rows, scale);
  if (depth * kWellConditioned >= 1) return 1 / depth;
  const Matrix generators = scale.asDiagonal() * rows;
  const Frame frame = frame_of(generators);
  if (frame.lines.rows() == 0) return std::min(1 / frame.depth, kWorstCondition);
  const Matrix across = without_span(generators, frame.lines);
  Indices inside;
  Indices outside;
  for (Index i = 0; i < across.rows(); ++i) {
    (across.row(i).norm() <= kNegligibleRay ? inside : outside).push_back(i);
  }
  const double along = condition_of_space(cross(rows_at(generators, inside), frame.lines));
  const double pointed =
      outside.empty() ? 0 : 1 / nearest_in_hull(rows_at(across, outside)).distance;
  const double bound = along + (1 + along) * pointed;
  return bound < kWorstCondition ? bound : kWorstCondition;
}

}  // namespace conedist::detail
