// Convex problems, each one non-negative least-squares problem, and a scan of all pairs.
#include "local/described.hpp"

#include <algorithm>
#include <cmath>

#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "cones/inequalities.hpp"
#include "local/coordinate_steps.hpp"

namespace conedist::detail {
namespace {

/// The shortest x + y, with x in the convex hull of `points` and y in the cone of `rays`.
HullPoint shortest_sum(const Matrix& points, const Matrix& rays) {
  const Matrix all = stacked(points, rays);
  HullPoint found = nearest_in_hull(all, rays.rows());
  found.distance = combination(all, found.weights).norm();  // what the weights really attain
  return found;
}

Vector common_to_normals(const Matrix& x, const Matrix& y) {
  const Matrix both = stacked(x, y);
  return both.rows() > 0 ? Inequalities(*polyhedral_of(both)).probe() : axis_vector(both.cols(), 0);
}

Vector generated_within(const Matrix& generators, const Matrix& normals) {
  if (normals.rows() == 0) return row_of(generators, 0);
  const Options options;
  const Request request{options, true};
  const Matrix outward = opposite_rows(normals);
  Bracket bracket;
  Pair pair(generators, outward, request, bracket);
  pair.evaluate(row_of(generators, 0));
  if (bracket.lower() < kRightAngle) find_right_angle(pair);
  return bracket.u();
}

// Either the two share a line, or Gx = Hy with weights on their rays that sum to 1.
Vector common_to_generators(const Matrix& g, const Matrix& h) {
  const Frame x = frame_of(g);
  const Frame y = frame_of(h);
  if (x.lines.rows() > 0 && y.lines.rows() > 0) {
    const Matrix apart = orthonormal_basis(transposed(without_span(x.lines, y.lines)), 1e-10);
    if (apart.rows() < x.lines.rows()) {
      return apart.rows() > 0 ? combination(x.lines, normal_to(apart)) : row_of(x.lines, 0);
    }
  }
  const Matrix rays = stacked(x.rays, opposite_rows(y.rays));
  if (rays.rows() == 0) return {};
  const Matrix own_lines = with_lines(Matrix(0, g.cols()), x.lines);
  const Vector weights = shortest_sum(rays, with_lines(own_lines, y.lines)).weights;
  return (combination(x.rays, resized(weights, x.rays.rows())) +
          combination(own_lines, vector_of(weights.data() + rays.rows(), own_lines.rows())))
      .normalized();
}

}  // namespace

Described Described::of(const Shape& cone) {
  const auto* inequalities = cone.as<Inequalities>();
  if (inequalities == nullptr) return {dynamic_cast<const Polyhedral&>(cone).generators(), false};
  return {inequalities->normals() ? inequalities->normals()->generators() : Matrix(0, cone.dim()),
          true};
}

Vector common_vector(const Described& x, const Described& y) {
  if (x.by_normals && y.by_normals) return common_to_normals(x.rows, y.rows);
  if (x.by_normals) return common_vector(y, x);
  if (x.rows.rows() == 0) return {};
  if (y.by_normals) return generated_within(x.rows, y.rows);
  return y.rows.rows() > 0 ? common_to_generators(x.rows, y.rows) : Vector();
}

// Let d = Fλ - Hy, with λ >= 0 and y in the simplex. Every unit u of P has <u, Hy> >= -|d|, so
// cos Θ >= -|d|. The shortest d lies in P, and attains that. An entry of d is a sum of all the
// rows, and its length a sum over the dimensions.
Separation separate(const Matrix& normals, const Matrix& generators) {
  const HullPoint shortest = shortest_sum(opposite_rows(generators), normals);
  const double error = dot_error(shortest.weights.size() + normals.cols()) * shortest.weights.sum();
  return {obtuse_angle_of(shortest.distance + error),
          shortest.distance > error ? shortest.direction : Vector()};
}

// By chords, with the origin moved to one generator, so that small angles are accurate too. The
// three sums of a squared chord are off by dot_error (|g| + |h|)² together. And each generator is
// within dot_error of a unit vector along it.
FarthestPair farthest_generators(const Polyhedral& p, const Polyhedral& q) {
  const Vector centre = p.generator(0);
  const Matrix g = rows_less(p.generators(), centre);
  const Matrix h = rows_less(q.generators(), centre);
  const Vector g_squared = squared_lengths(g);
  const Vector h_squared = squared_lengths(h);
  FarthestPair found;
  double longest = -1;
  for (Int first = 0; first < g.rows(); first += kFarthestPairBandRows) {
    const Matrix products =
        cross(g.middleRows(first, std::min(kFarthestPairBandRows, g.rows() - first)), h);
    for (Int i = 0; i < products.rows(); ++i) {
      for (Int j = 0; j < h.rows(); ++j) {
        const double squared = g_squared[first + i] + h_squared[j] - 2 * products(i, j);
        if (squared <= longest) continue;
        longest = squared;
        found = {first + i, j};
      }
    }
  }
  const double reach = std::sqrt(g_squared.maxCoeff()) + std::sqrt(h_squared.maxCoeff());
  const double error = dot_error(p.dim());
  const double chord = std::sqrt(std::max(0.0, longest) + error * reach * reach) + 2 * error;
  found.upper = 2 * std::asin(std::min(1.0, chord / 2)) * (1 + 2 * kEpsilon);
  found.least_cosine = 1 - chord * chord / 2 - 2 * kEpsilon;
  return found;
}

}  // namespace conedist::detail
