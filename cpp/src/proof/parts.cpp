#include "proof/parts.hpp"

#include <cmath>
#include <utility>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "frames/extreme_rays.hpp"
#include "proof/copositive.hpp"

namespace conedist::detail {
namespace {

/// The weights of combinations that nearly cancel: of opposite pairs, or else of the hull's point.
std::vector<Vector> cancellations(const Matrix& rays, double shallow) {
  const Int count = rays.rows();
  std::vector<Vector> found;
  const Matrix gram = cross(rays, rays);
  for (Int i = 1; i < count; ++i) {
    const Int j = std::min_element(&gram(i, 0), &gram(i, i)) - &gram(i, 0);
    if (gram(i, j) < kNearlyOpposite) {
      found.emplace_back(axis_vector(count, i) + axis_vector(count, j));
    }
  }
  if (count > 2) {
    const HullPoint hull = nearest_in_hull(rays);
    if (hull.distance < shallow) found.push_back(hull.weights);
  }
  return found;
}

/// One part for each sign along each line, if those are few. Signs give the relaxation more
/// products to use, and edges can be bisected only among rays.
std::vector<Frame> pointed_parts(const Frame& cone) {
  const Int lines = cone.lines.rows();
  if (lines == 0 || lines > kMostSplitLines || cone.rays.rows() == 0) return {cone};
  std::vector<Frame> parts;
  for (Int signs = 0; signs < Int{1} << lines; ++signs) {
    Matrix rays = stacked(cone.lines, cone.rays);
    for (Int k = 0; k < lines; ++k) rays.row(k) *= (signs >> k & 1) != 0 ? -1 : 1;
    parts.push_back(
        {Matrix(0, rays.cols()), rays, 1 / std::hypot(std::sqrt(lines), 1 / cone.depth)});
  }
  return parts;
}

// With m = Σ w_i g_i, any combination of the rays can trade one of those g_i for m.
std::vector<Frame> deep_parts(const Frame& cone) {
  std::vector<Frame> done;
  std::vector<Frame> waiting = pointed_parts(cone);
  while (!waiting.empty()) {
    Frame part = std::move(waiting.back());
    waiting.pop_back();
    const bool cuttable = part.depth < 0.05 && done.size() + waiting.size() < kMostParts;
    const auto found = cuttable ? cancellations(part.rays, kShallowPart) : std::vector<Vector>();
    for (Int i = 0; !found.empty() && i < part.rays.rows(); ++i) {
      if (!(found[0][i] > 0)) continue;
      Matrix rays = part.rays;
      set_row(rays, i, combination(part.rays, found[0]).normalized());
      rays = extreme_rays(rays, rays.rows()).value_or(rays);
      waiting.push_back({part.lines, rays, depth_along(rays, nearest_in_hull(rays).direction)});
    }
    if (found.empty()) done.push_back(std::move(part));
  }
  return done;
}

Matrix with_deep_rays(const Matrix& rays) {
  Matrix all = rays;
  for (const Vector& weights : cancellations(rays, kShallowTarget)) {
    all = stacked(all, as_row(combination(rays, weights).normalized()));
  }
  return all;
}

}  // namespace

Int Parts::divide(const Frame& p, const Frame& q, double slack, Bracket& bracket) {
  const auto p_rays = extreme_rays(p.rays, kLargestOrder - p.lines.rows());
  const auto q_rays = p_rays ? extreme_rays(q.rays, kLargestOrder - q.lines.rows()) : std::nullopt;
  if (!p_rays || !q_rays) {
    bracket.stop(Status::size_limit);
    return 0;
  }
  if (!(slack < kMostSlack)) return 0;
  whole_q_ = {q.lines, with_deep_rays(*q_rays)};
  q_ = gram_cone_of(whole_q_.lines, whole_q_.rays);
  parts_ = deep_parts({p.lines, *p_rays, p.depth});
  return static_cast<Int>(parts_.size());
}

GramPair Parts::pair(Int number, bool dual) {
  p_ = gram_cone_of(parts_[number].lines, parts_[number].rays);
  return dual ? products_.multiply_polar(p_, q_) : products_.multiply(p_, q_);
}

}  // namespace conedist::detail
