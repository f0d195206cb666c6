#include "cones/extreme_rays.hpp"

#include <algorithm>

#include "cones/nnls.hpp"

namespace conedist::detail {
namespace {

bool generates(const Matrix& rays, const Indices& chosen, Index target, double tolerance) {
  if (chosen.empty()) return false;
  const Matrix others = rows_at(rays, chosen);
  checkpoint(others.size());
  Nnls solver(others);
  solver.solve(row_of(rays, target));
  return solver.residual().norm() <= tolerance;
}

}  // namespace

std::optional<Matrix> extreme_rays(const Matrix& rays, Index limit, double tolerance) {
  const Index count = rays.rows();
  if (count <= std::min(limit, rays.cols()) && orthonormal_basis(rays).rows() == count) return rays;
  // The outermost first: they are likely to be extreme, and to make the others redundant.
  const Vector outward = -dots(rays, sum_of_rows(rays) / static_cast<double>(rays.rows()));
  Indices kept;
  for (const Index i : largest_first(outward, count)) {
    if (!generates(rays, kept, i, tolerance)) kept.push_back(i);
    if (static_cast<Index>(kept.size()) > 2 * limit) return {};
  }
  for (auto at = static_cast<Index>(kept.size()) - 1; at >= 0; --at) {
    Indices others = kept;
    others.erase(others.begin() + at);
    if (generates(rays, others, kept[at], tolerance)) kept = others;
  }
  if (static_cast<Index>(kept.size()) > limit) return {};
  std::sort(kept.begin(), kept.end());
  return rows_at(rays, kept);
}

}  // namespace conedist::detail
