#include "relaxation/split.hpp"

#include <algorithm>
#include <cmath>

namespace conedist::detail {
namespace {

Frame piece_of(const Matrix& lines, const Matrix& rays) {
  const Matrix extreme = extreme_rays(rays, rays.rows()).value_or(rays);
  return {lines, extreme, depth_along(extreme, nearest_in_hull(extreme).direction)};
}

/// The half-spaces on either side of the direction in which the lines are used most.
std::vector<Frame> split_line(const Frame& piece, const Spectrum& use) {
  const Matrix rotated = cross(use.vectors, piece.lines.transpose());
  const Matrix rest = rotated.topRows(rotated.rows() - 1);
  return {piece_of(rest, stacked(piece.rays, rotated.bottomRows(1))),
          piece_of(rest, stacked(piece.rays, -rotated.bottomRows(1)))};
}

/// With m = Σ w_i g_i, any combination of the rays can trade one of those g_i for m.
std::vector<Frame> split_at(const Frame& piece, const Vector& weights) {
  std::vector<Frame> pieces;
  for (Index i = 0; i < weights.size(); ++i) {
    if (!(weights[i] > 0)) continue;
    Matrix rays = piece.rays;
    rays.row(i) = combination(piece.rays, weights).normalized();
    pieces.push_back(piece_of(piece.lines, rays));
  }
  return pieces;
}

/// The weights of combinations that nearly cancel: of opposite pairs, or else of the hull's point.
std::vector<Vector> cancellations(const Matrix& rays, double shallow) {
  constexpr double kOpposite = -0.995;
  const Index count = rays.rows();
  std::vector<Vector> found;
  const Matrix gram = cross(rays, rays);
  for (Index i = 1; i < count; ++i) {
    Index j = 0;
    if (gram.row(i).head(i).minCoeff(&j) < kOpposite) {
      found.emplace_back(Vector::Unit(count, i) + Vector::Unit(count, j));
    }
  }
  if (count > 2) {
    const HullPoint hull = nearest_in_hull(rays);
    if (hull.distance < shallow) found.push_back(hull.weights);
  }
  return found;
}

/// Cuts the edge whose block of the moments is farthest from rank one, weighted by its angle.
std::vector<Frame> split_edge(const Frame& piece, const Matrix& x) {
  const Matrix gram = cross(piece.rays, piece.rays);
  Index first = 1;
  Index second = 0;
  double best = -1;
  for (Index i = 1; i < x.rows(); ++i) {
    for (Index j = 0; j < i; ++j) {
      const double mixing = std::max(0.0, x(i, i) * x(j, j) - x(i, j) * x(i, j)) + kEpsilon;
      const double score = mixing * (1 - gram(i, j)) * (1 + std::max(0.0, gram(i, j)));
      if (score > best) {
        best = score;
        first = i;
        second = j;
      }
    }
  }
  const double a = std::sqrt(std::max(x(first, first), kEpsilon));
  const double b = std::sqrt(std::max(x(second, second), kEpsilon));
  const double share = std::clamp(a / (a + b), 0.15, 0.85);
  return split_at(
      piece, share * Vector::Unit(x.rows(), first) + (1 - share) * Vector::Unit(x.rows(), second));
}

}  // namespace

std::vector<Frame> split(const Frame& piece, const Matrix& moments) {
  const Index lines = piece.lines.rows();
  const Index rays = piece.rays.rows();
  if (lines > 0) {
    const Spectrum use = spectrum(moments.topLeftCorner(lines, lines));
    if (rays < 2 || use.values[lines - 1] > 0.02) return split_line(piece, use);
  }
  return split_edge(piece, moments.bottomRightCorner(rays, rays));
}

std::vector<Frame> split_if_shallow(const Frame& piece) {
  // Every piece costs a relaxation, so a cut is worth it only for a very shallow hull.
  const auto found = cancellations(piece.rays, 1e-3);
  return found.empty() ? std::vector<Frame>() : split_at(piece, found.front());
}

Matrix with_deep_rays(const Matrix& rays) {
  Matrix all = rays;
  for (const Vector& weights : cancellations(rays, 0.03)) {
    all = stacked(all, combination(rays, weights).normalized().transpose());
  }
  return all;
}

}  // namespace conedist::detail
