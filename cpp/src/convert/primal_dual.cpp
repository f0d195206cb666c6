#include "convert/primal_dual.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "exact/double_description.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {
namespace {

class PrimalDual {
 public:
  PrimalDual(const std::vector<IntegerVector>& normals, Int dim, bool exact_rays)
      : exact_(normals),
        normals_(unit_rows(rounded(normals, dim))),
        exact_rays_(exact_rays),
        onto_normals_(normals_),
        facets_(dim, kFacetsPerNormal * normals_.rows()) {}

  std::optional<DualGenerators> run() {
    const Int n = normals_.cols();
    if (orthonormal_basis(normals_, 1e-6).rows() < n) return {};
    for (std::size_t known = 0;; known = rays_.size()) {
      const Matrix facets =
          unit_rows(with_lines(rounded(facets_.rays(), n), rounded(facets_.lines(), n)));
      double moved = 0;
      for (Int i = 0; i < facets.rows(); ++i) {
        const Vector facet = row_of(facets, i);
        const auto beyond = [&](const auto& ray) {
          return ray.rounded().dot(facet) < -kImpliedFacet / 4;
        };
        if (std::any_of(rays_.begin() + static_cast<Int>(known), rays_.end(), beyond)) continue;
        if (const double distance = distance_to_normals(facet); distance <= kImpliedFacet) {
          moved = std::max(moved, distance);
          continue;
        }
        std::optional<IntegerVector> ray =
            ray_beyond(facet, -onto_normals_.residual().normalized());
        if (!ray || !beyond(*ray) || !facets_.add(*ray)) return {};
        rays_.push_back(std::move(*ray));
      }
      if (rays_.size() > known) continue;
      if (rays_.empty()) return {};
      // The list's facets are within `moved` of the normals' cone. The other way, no ray opposes a
      // normal by more than this, of which the product and the lengths may hide a dot_error each.
      const Matrix rows = rounded(rays_, n);
      moved = std::max(moved, -cross(unit_rows(rows), normals_).minCoeff());
      return DualGenerators{rows, moved + kSnapError + 2 * dot_error(n), 2 * kEpsilon};
    }
  }

  /// After run(): whether the rays R are those of K, exactly. Each is the only line on which some
  /// normals vanish, so it is extreme if it lies in K. And K lies in their cone if the normals that
  /// vanish on R leave only its span, and each facet vanishes on the same rays as some normal does.
  [[nodiscard]] bool is_confirmed() const {
    const auto signs_on_rays = [&](const IntegerVector& normal) {
      checkpoint(static_cast<Int>(rays_.size()) * (30 + normals_.cols()));
      std::vector<int> signs;
      signs.reserve(rays_.size());
      for (const IntegerVector& ray : rays_) signs.push_back(sign_of_dot(normal, ray));
      return signs;
    };
    std::set<std::vector<int>> faces;
    DoubleDescription span(normals_.cols(), kConversionLimits.rays);
    for (const IntegerVector& normal : exact_) {
      std::vector<int> signs = signs_on_rays(normal);
      const auto [least, most] = std::minmax_element(signs.begin(), signs.end());
      if (*least < 0 || (*most == 0 && !span.add(normal))) return false;
      faces.insert(std::move(signs));
    }
    const auto is_given = [&](const auto& facet) { return faces.count(signs_on_rays(facet)) > 0; };
    return span.rays().empty() &&
           static_cast<Int>(span.lines().size() + facets_.lines().size()) == normals_.cols() &&
           std::all_of(facets_.rays().begin(), facets_.rays().end(), is_given);
  }

  [[nodiscard]] const std::vector<IntegerVector>& rays() const { return rays_; }

 private:
  /// Leaves the projection in the solver, unless the facet is one of the normals.
  double distance_to_normals(const Vector& facet) {
    checkpoint(normals_.size());
    Int nearest = 0;
    dots(normals_, facet).maxCoeff(&nearest);
    const double apart = (row_of(normals_, nearest) - facet).norm();
    if (apart <= kImpliedFacet) return apart;
    onto_normals_.reset();
    onto_normals_.solve(facet);
    return onto_normals_.residual().norm() + 2 * kEpsilon * onto_normals_.weights().sum();
  }

  /// From a unit v of K with <facet, v> < 0, an extreme ray like that. While v's face has more
  /// directions, v moves along one on which <facet, v> stays the same, until a normal stops it.
  std::optional<IntegerVector> ray_beyond(const Vector& facet, Vector v) {
    const Int n = normals_.cols();
    Matrix across = normals_;  // without their parts in the span of the tight normals
    Matrix basis(0, n);
    Indices tight;
    for (Int step = 0; step < 3 * n && basis.rows() < n - 1; ++step) {
      checkpoint(8 * normals_.size());
      const Vector heights = dots(normals_, v);
      const Vector lengths = row_lengths(across);
      Int next = -1;
      for (Int i = 0; i < heights.size(); ++i) {
        if (heights[i] <= kImpliedFacet && lengths[i] > (next < 0 ? 1e-7 : lengths[next])) next = i;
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
      for (Int i = 0; i < rates.size(); ++i) {
        const double closing = rates[i] / std::max(heights[i], kImpliedFacet);
        if (lengths[i] > 1e-7 && std::abs(closing) > std::abs(fastest)) fastest = closing;
      }
      v -= Vector(direction / fastest);
      v.normalize();
    }
    if (basis.rows() < n - 1 || !all_finite(v.data(), n)) return {};
    if (!exact_rays_) {
      orthogonalise(basis, v);
      return IntegerVector::along(v, false);
    }
    DoubleDescription edge(n, n);
    for (const Int i : tight) edge.add(exact_[i]);
    if (edge.lines().size() != 1) return {};
    return edge.lines()[0].rounded().dot(v) > 0 ? edge.lines()[0] : -edge.lines()[0];
  }

  const std::vector<IntegerVector>& exact_;
  Matrix normals_;
  bool exact_rays_;
  Nnls onto_normals_;
  DoubleDescription facets_;
  std::vector<IntegerVector> rays_;
};

}  // namespace

std::optional<DualGenerators> primal_dual(const std::vector<IntegerVector>& normals, Int dim) {
  return PrimalDual(normals, dim, all_small(normals)).run();
}

std::optional<ExactDual> exact_primal_dual(const std::vector<IntegerVector>& normals, Int dim) {
  PrimalDual method(normals, dim, true);
  if (!method.run() || !method.is_confirmed()) return {};
  return ExactDual{{}, method.rays()};
}

}  // namespace conedist::detail
