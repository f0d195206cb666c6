#include "proof/parts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "frames/extreme_rays.hpp"
#include "proof/copositive.hpp"

namespace conedist::detail {
namespace {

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

/// What is left of a frame's dropping_slack, beside its lines.
double room_for_drops(const Frame& cone) { return kNegligibleRay / cone.depth; }

/// The extreme rays, if that loses no more than `room`, which it then takes from; or else all.
std::optional<Cover> without_mixtures(const Matrix& rays, Int limit, double& room) {
  std::optional<EnoughRows> kept = extreme_rows(rays, limit);
  if (!kept) return {};
  if (kept->slack <= room) {
    room -= kept->slack;
  } else {
    if (rays.rows() > limit) return {};
    kept->rows.resize(rays.rows());
    std::iota(kept->rows.begin(), kept->rows.end(), 0);
  }
  return Cover{kept->rows, rows_at(rays, kept->rows)};
}

double depth_of(const Matrix& rays) { return depth_along(rays, nearest_in_hull(rays).direction); }

// With m = Σ w_i g_i, any combination of the rays can trade one of those g_i for m. That loses the
// rounding of m, which is dot_error times the weights that are traded. Those of a unit vector sum
// to at most `weight_sum`, since no part is less deep than the whole.
struct Cutter {
  double weight_sum;
  std::size_t parts;

  void cut(Cover& cover, double depth, double room) {
    if (!(depth < kDeepPart) || parts > kMostParts) return;
    const Matrix found = cancellations(cover.rays, kShallowPart);
    if (found.rows() == 0) return;
    const Vector mixture = row_of(found, 0);
    room -= dot_error((mixture.array() > 0).count()) * weight_sum;
    if (!(room >= 0)) return;
    cover.mixture = mixture;
    std::vector<double> rooms;
    for (Int i = 0; i < mixture.size(); ++i) {
      if (!(mixture[i] > 0)) continue;
      Matrix rays = cover.rays;
      set_row(rays, i, combination(cover.rays, mixture).normalized());
      // NOLINTNEXTLINE(bugprone-unchecked-optional-access): no rays are more than all of them
      cover.parts.push_back(*without_mixtures(rays, rays.rows(), rooms.emplace_back(room)));
    }
    parts += cover.parts.size() - 1;
    for (std::size_t k = cover.parts.size(); k-- > 0;) {
      cut(cover.parts[k], depth_of(cover.parts[k].rays), rooms[k]);
    }
  }
};

void list_parts(Cover& cover, const Matrix& lines, std::vector<Frame>& parts) {
  if (cover.parts.empty()) parts.push_back({lines, std::move(cover.rays)});
  for (std::size_t k = cover.parts.size(); k-- > 0;) list_parts(cover.parts[k], lines, parts);
}

}  // namespace

Matrix cancellations(const Matrix& rays, double depth) {
  const Int count = rays.rows();
  const Matrix gram = cross(rays, rays);
  Matrix found = Matrix::Zero(count, count);
  Int rows = 0;
  for (Int i = 1; i < count; ++i) {
    const Int j = std::min_element(&gram(i, 0), &gram(i, i)) - &gram(i, 0);
    if (!(gram(i, j) < kNearlyOpposite)) continue;
    found(rows, i) = found(rows, j) = 1;
    ++rows;
  }
  if (count > 2) {
    const HullPoint hull = nearest_in_hull(rays);
    if (hull.distance < depth) set_row(found, rows++, hull.weights);
  }
  return resized(found, rows, count);
}

std::optional<Cover> cover_of(const Frame& cone, bool may_cut) {
  double room = room_for_drops(cone);
  std::optional<Cover> cover = without_mixtures(cone.rays, kLargestOrder - cone.lines.rows(), room);
  if (cover && may_cut) Cutter{1 / cone.depth, 1}.cut(*cover, cone.depth, room);
  return cover;
}

std::optional<Target> target_of(const Frame& cone, bool may_add) {
  std::optional<Cover> kept = cover_of(cone, false);
  if (!kept) return {};
  const Matrix& rays = kept->rays;
  Target target{kept->kept, may_add ? cancellations(rays, kShallowTarget) : Matrix(0, rays.rows()),
                rays};
  for (Int k = 0; k < target.added.rows(); ++k) {
    const Vector added = combination(rays, row_of(target.added, k)).normalized();
    target.rays = stacked(target.rays, as_row(added));
  }
  return target;
}

Int Parts::divide(const Frame& p, const Frame& q, double slack, Bracket& bracket) {
  double room = room_for_drops(p);
  const auto extreme = without_mixtures(p.rays, kLargestOrder - p.lines.rows(), room);
  const auto target = extreme ? target_of(q, slack < kMostSlack) : std::nullopt;
  if (!extreme || !target) {
    bracket.stop(Status::size_limit);
    return 0;
  }
  if (!(slack < kMostSlack)) return 0;
  whole_q_ = {q.lines, target->rays};
  q_ = gram_cone_of(whole_q_.lines, whole_q_.rays);
  const std::vector<Frame> pointed = pointed_parts({p.lines, extreme->rays, p.depth});
  Cutter cutter{1 / pointed[0].depth, pointed.size()};
  parts_.clear();
  for (auto part = pointed.rbegin(); part != pointed.rend(); ++part) {
    Cover cover{{}, part->rays};
    cutter.cut(cover, part->depth, room);
    list_parts(cover, part->lines, parts_);
  }
  return static_cast<Int>(parts_.size());
}

GramPair Parts::pair(Int number, bool dual) {
  p_ = gram_cone_of(parts_[number].lines, parts_[number].rays);
  return dual ? products_.multiply_polar(p_, q_) : products_.multiply(p_, q_);
}

}  // namespace conedist::detail
