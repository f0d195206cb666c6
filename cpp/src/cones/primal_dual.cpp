#include "cones/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "cones/nnls.hpp"
#include "exact/double_description.hpp"

namespace conedist::detail {
namespace {

/// A facet this near to the cone of the normals counts as implied, and a ray this near to a
/// hyperplane as lying on it.
constexpr double kImplied = 1e-10;
constexpr Index kFacetsPerNormal = 8;

class PrimalDual {
 public:
  PrimalDual(const std::vector<IntegerVector>& normals, Index dim)
      : exact_(normals),
        normals_(unit_rows(rounded(normals, dim))),
        small_(all_small(normals)),
        onto_normals_(normals_),
        facets_(dim, kFacetsPerNormal * normals_.rows()) {}

  std::optional<DualGenerators> run() {
    const Index n = normals_.cols();
    if (orthonormal_basis(normals_, 1e-6).rows() < n) return {};
    std::vector<IntegerVector> rays;
    for (std::size_t known = 0;; known = rays.size()) {
      const Matrix facets =
          unit_rows(with_lines(rounded(facets_.rays(), n), rounded(facets_.lines(), n)));
      double moved = 0;
      for (Index i = 0; i < facets.rows(); ++i) {
        const Vector facet = row_of(facets, i);
        const auto beyond = [&](const auto& ray) {
          return ray.rounded().dot(facet) < -kImplied / 4;
        };
        if (std::any_of(rays.begin() + static_cast<Index>(known), rays.end(), beyond)) continue;
        if (const double distance = distance_to_normals(facet); distance <= kImplied) {
          moved = std::max(moved, distance);
          continue;
        }
        std::optional<IntegerVector> ray =
            ray_beyond(facet, -onto_normals_.residual().normalized());
        if (!ray || !beyond(*ray) || !facets_.add(*ray)) return {};
        rays.push_back(std::move(*ray));
      }
      if (rays.size() > known) continue;
      if (rays.empty()) return {};
      const Matrix rows = rounded(rays, n);
      moved = std::max(moved, -cross(unit_rows(rows), normals_).minCoeff());
      return DualGenerators{rows, moved + kSnapError + 2 * dot_error(n), 2 * kEpsilon};
    }
  }

 private:
  /// Leaves the projection in the solver, unless the facet is one of the normals.
  double distance_to_normals(const Vector& facet) {
    checkpoint(normals_.size());
    Index nearest = 0;
    dots(normals_, facet).maxCoeff(&nearest);
    const double apart = (row_of(normals_, nearest) - facet).norm();
    if (apart <= kImplied) return apart;
    onto_normals_.reset();
    onto_normals_.solve(facet);
    return onto_normals_.residual().norm() + 2 * kEpsilon * onto_normals_.weights().sum();
  }

  /// From a unit v of K with <facet, v> < 0, an extreme ray like that. While v's face has more
  /// directions, v moves along one on which <facet, v> stays the same, until a normal stops it.
  std::optional<IntegerVector> ray_beyond(const Vector& facet, Vector v) {
    const Index n = normals_.cols();
    Matrix across = normals_;  // without their parts in the span of the tight normals
    Matrix basis(0, n);
    Indices tight;
    for (Index step = 0; step < 3 * n && basis.rows() < n - 1; ++step) {
      checkpoint(8 * normals_.size());
      const Vector heights = dots(normals_, v);
      const Vector lengths = row_lengths(across);
      Index next = -1;
      for (Index i = 0; i < heights.size(); ++i) {
        if (heights[i] <= kImplied && lengths[i] > (next < 0 ? 1e-7 : lengths[next])) next = i;
      }
      if (next >= 0) {
        basis = stacked(basis, as_row(row_of(across, next).normalized()));
        across = without_span(across, basis.bottomRows(1));
        tight.push_back(next);
        continue;
      }
      Vector level = facet;
      orthogonalise(basis, level);
      const Vector direction = normal_to(stacked(basis, as_row(level.normalized())));
      const Vector rates = dots(normals_, direction);
      double fastest = 0;  // of the rates, each relative to its height
      for (Index i = 0; i < rates.size(); ++i) {
        const double closing = rates[i] / std::max(heights[i], kImplied);
        if (lengths[i] > 1e-7 && std::abs(closing) > std::abs(fastest)) fastest = closing;
      }
      v -= Vector(direction / fastest);
      v.normalize();
    }
    if (basis.rows() < n - 1 || !all_finite(v.data(), n)) return {};
    if (!small_) {
      orthogonalise(basis, v);
      return IntegerVector::along(v, false);
    }
    DoubleDescription edge(n, n);
    for (const Index i : tight) edge.add(exact_[i]);
    if (edge.lines().size() != 1) return {};
    return edge.lines()[0].rounded().dot(v) > 0 ? edge.lines()[0] : -edge.lines()[0];
  }

  const std::vector<IntegerVector>& exact_;
  Matrix normals_;
  bool small_;
  Nnls onto_normals_;
  DoubleDescription facets_;
};

}  // namespace

std::optional<DualGenerators> primal_dual(const std::vector<IntegerVector>& normals, Index dim) {
  return PrimalDual(normals, dim).run();
}

}  // namespace conedist::detail
