#include "frames/conditioning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "frames/frame.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {
namespace {

/// A depth from conjugate gradients on <g_i, a> = 1, which is enough for most cones. The heights
/// are updated and not computed anew, so their error is in proportion to the whole way that a has
/// come: a product and a sum for each step, and as much again for the lengths of g_i and a.
double quick_depth(const MatrixView& rows, const Vector& scale) {
  Vector heights = Vector::Zero(rows.rows());
  Vector normal = Vector::Zero(rows.cols());
  Vector direction = normal;
  double last = 1;
  double depth = 0;
  double way = 0;
  for (int step = 0; step < kDepthSteps && depth * kWellConditioned < 1; ++step) {
    checkpoint(2 * rows.size());
    const Vector gradient = combination(rows, scale - entrywise_product(scale, heights));
    const double squared = gradient.squaredNorm();
    direction = gradient + squared / last * direction;
    last = squared;
    const Vector change = entrywise_product(dots(rows, direction), scale);
    const double length = squared / change.squaredNorm();
    if (!(squared > 1e-12 && std::isfinite(length))) break;
    normal += length * direction;
    heights += length * change;
    way += length * direction.norm();
    depth = (heights.minCoeff() - 2 * dot_error(rows.cols() + step) * way) / normal.norm();
  }
  return depth;
}

/// At most the least singular value of a matrix with no fewer rows than columns, or about that.
double least_singular_value(const Matrix& rows) {
  const Matrix columns = transposed(rows);
  if (columns.rows() <= kLargestSpectrum) {
    return combination(columns, weakest_combination(columns)).norm();
  }
  const Matrix gram = cross(columns, columns);
  for (const double value : {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5}) {
    Matrix shifted = gram;
    add_to_diagonal(shifted, -value * value);
    if (surely_positive(shifted)) return value;
  }
  return 0;
}

/// Bounds the weights that the vectors of a space need, from rows whose cone is all of it.
class SpanningRows {
 public:
  // Least squares gives a unit vector weights of length at most 1 / σ. Adding 1 / σ times a null
  // combination whose weights are at least 1 makes them positive.
  explicit SpanningRows(Matrix rows) : rows_(std::move(rows)), solver_(rows_) {
    if (rows_.rows() <= rows_.cols()) return;
    const auto count = static_cast<double>(rows_.rows());
    const double null = count + projected_weight(-sum_of_rows(rows_));
    bound_ = std::min(bound_, (std::sqrt(count) + null) / least_singular_value(rows_));
  }

  /// For any unit vector. It is a combination of the axes, each in one of its two directions.
  double any() {
    const Int n = rows_.cols();
    if (!worth_sharpening(2 * n, kMostSharpeningWork)) return bound_;
    Vector weights(n);
    for (Int k = 0; k < n; ++k) {
      weights[k] =
          std::max(projected_weight(axis_vector(n, k)), projected_weight(-axis_vector(n, k)));
    }
    return std::min(bound_, 1.1 * weights.norm());
  }

  /// For the given vectors, of length at most 1. A depth divides this one, so it is worth more
  /// work.
  double these(const Matrix& vectors) {
    if (!worth_sharpening(vectors.rows(), 10 * kMostSharpeningWork)) return bound_;
    double most = 0;
    for (Int i = 0; i < vectors.rows(); ++i)
      most = std::max(most, projected_weight(row_of(vectors, i)));
    return std::min(bound_, most);
  }

 private:
  [[nodiscard]] bool worth_sharpening(Int projections, Int most_work) const {
    return bound_ > 10 && projections * rows_.size() <= most_work;
  }

  /// What the projection leaves over is covered by the bound for any vector.
  double projected_weight(const Vector& target) {
    solver_.reset();
    solver_.solve(target);
    return solver_.weights().sum() + solver_.residual().norm() * bound_;
  }

  Matrix rows_;
  Nnls solver_;
  double bound_ = kWorstCondition;
};

}  // namespace

double condition_number(const MatrixView& rows, const Vector& scale) {
  const double depth = quick_depth(rows, scale);
  if (depth * kWellConditioned >= 1) return 1 / depth;
  Matrix generators = copy_of(rows);
  for (Int i = 0; i < rows.rows(); ++i) generators.row(i) *= scale[i];
  return condition_number(generators, frame_of(generators));
}

// Across the lines the weights sum to at most 1 / depth of what is left of the generators there.
// The generators within the lines then supply the vector's own part along them, and undo the
// others'.
double condition_number(const Matrix& generators, const Frame& frame) {
  if (frame.lines.rows() == 0) return std::min(1 / frame.depth, kWorstCondition);
  const Matrix across = without_span(generators, frame.lines);
  Indices inside;
  Indices outside;
  for (Int i = 0; i < across.rows(); ++i) {
    (length_of(&across(i, 0), across.cols()) <= kNegligibleRay ? inside : outside).push_back(i);
  }
  const Matrix along = cross(generators, frame.lines);
  SpanningRows lines(rows_at(along, inside));
  double bound = lines.any();
  if (!outside.empty()) {
    const double depth_across = nearest_in_hull(rows_at(across, outside)).distance;
    bound += (1 + lines.these(opposite_rows(rows_at(along, outside)))) / depth_across;
  }
  return bound < kWorstCondition ? bound : kWorstCondition;
}

}  // namespace conedist::detail
