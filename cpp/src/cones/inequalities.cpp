#include "cones/inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "base/generic.hpp"
#include "base/large_spans.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "conedist/conedist.hpp"
#include "frames/conditioning.hpp"

namespace conedist {
namespace detail {
namespace {

Vector mean_of(const Polyhedral& normals) {
  return combination(normals.doubles(), normals.scale()).normalized();
}

bool holds_its_mean(const Polyhedral& normals) {
  const Vector heights =
      entrywise_product(dots(normals.doubles(), mean_of(normals)), normals.scale());
  return heights.minCoeff() > kNegligibleRay;
}

/// A unit vector that no normal opposes, or an empty one.
Vector vector_of_dual(const Frame& frame) {
  if (frame.lines.rows() == frame.lines.cols()) return {};
  Vector found = frame.rays.rows() > 0 ? frame.axis : normal_to(frame.lines);
  orthogonalise(frame.lines, found);
  return found.normalized();
}

}  // namespace

void require_searchable(Int count, Int dim) {
  const double work = span_work(count, dim);
  if (work <= kMostFrameWork) return;
  fail(ErrorCode::size_limit, std::to_string(count) + " rows of length " + std::to_string(dim) +
                                  ", with each equality counted twice, are too many to search for "
                                  "hidden equalities: the rows times the length times the "
                                  "smaller of the two is " +
                                  text(work) + ", and the limit is " + text(kMostFrameWork));
}

Inequalities::Inequalities(std::shared_ptr<const Polyhedral> normals, Int dim)
    : Shape(dim), normals_(std::move(normals)), centred_(!normals_ || holds_its_mean(*normals_)) {
  probe_ = !normals_  ? axis_vector(dim, 0)
           : centred_ ? mean_of(*normals_)
                      : vector_of_dual(normals_->lines_and_rays());
}

Inequalities::Inequalities(const Polyhedral& normals)
    : Inequalities({std::shared_ptr<const Polyhedral>(), &normals}, normals.dim()) {}

Matrix Inequalities::definition() const {
  return normals_ ? normals_->definition() : Matrix(0, dim());
}

std::shared_ptr<const Shape> Inequalities::negated() const {
  return std::make_shared<Inequalities>(
      normals_ ? polyhedral_of(opposite_rows(normals_->doubles())) : nullptr, dim());
}

const Inequalities::Reduced* Inequalities::reduced() const {
  if (centred_ || span_work(normals_->count(), dim()) < kLargeSpan) return nullptr;
  const Frame& frame = normals_->lines_and_rays();
  if (frame.lines.rows() == 0) return nullptr;
  return &reduced_.get([&] {
    Matrix space = blocked_basis(frame.rays);
    if (space.rows() > 0) {  // A direction that the rays barely span is partly along the lines.
      space = blocked_basis(without_span(space, frame.lines), 0.5);
    }
    Matrix normals = cross(frame.rays, space);
    return std::make_unique<Reduced>(Reduced{std::move(space), std::move(normals)});
  });
}

const Vector& Inequalities::line() const {
  return line_.get([this] {
    Matrix span(0, dim());
    if (const Reduced* within = reduced()) {
      span = stacked(normals_->lines_and_rays().lines, within->space);
    } else if (normals_) {
      span = blocked_basis(normals_->generators());
    }
    if (span.rows() >= dim()) return std::make_unique<Vector>();
    return std::make_unique<Vector>(span.rows() > 0 ? normal_to(span) : probe_);
  });
}

Matrix Inequalities::ways_out_into(const Inequalities& wider) const {
  if (!normals_) return Matrix(0, dim());
  const auto before = [n = dim()](const double* a, const double* b) {
    return std::lexicographical_compare(a, a + n, b, b + n);
  };
  std::vector<const double*> known;
  if (wider.normals_) known = row_starts(wider.normals_->doubles());
  std::sort(known.begin(), known.end(), before);
  Indices added;
  for (Int i = 0; i < normals_->count() && added.size() < kMostWaysOut; ++i) {
    const auto* row = normals_->row<double>(i);
    if (!std::binary_search(known.begin(), known.end(), row, before)) added.push_back(i);
  }
  return opposite_rows(unit_rows(rows_at(normals_->doubles(), added)));
}

Inequalities::Decomposition Inequalities::decompose(Nnls solver, const Vector& u) {
  solver.solve(-u);
  if (!solver.converged()) fail(ErrorCode::numerical, "a projection did not converge");
  return {solver.support().empty() ? u : Vector(-solver.residual()), solver.length(),
          solver.weights().sum(), solver.unresolved()};
}

Inequalities::Decomposition Inequalities::decompose(const Vector& u) const {
  if (const Reduced* within = reduced()) {
    // The part along the equalities goes, and what no normal sees stays.
    const Matrix& lines = normals_->lines_and_rays().lines;
    checkpoint(5 * (lines.size() + within->space.size()));
    Decomposition found{Vector(), 0, 0, 0};
    Vector inside = Vector::Zero(dim());
    if (lines.rows() + within->space.rows() < dim()) {
      inside = u;
      orthogonalise(lines, inside);
      orthogonalise(within->space, inside);
    }
    if (within->space.rows() > 0) {
      found = decompose(Nnls(within->normals), dots(within->space, u));
      inside += combination(within->space, found.inside);
    }
    const double across = dots(lines, u).norm();
    return {inside, std::hypot(found.outside, across), found.weight, found.unresolved};
  }
  Decomposition found = decompose(Nnls(normals_->doubles(), &normals_->scale()), u);
  if (found.weight < kSuspectWeight) return found;
  // Normals that cancel but for rounding count as an equality. With huge weights they would also
  // reach across it, and so cut away the whole cone.
  const Frame& frame = normals_->lines_and_rays();
  if (frame.lines.rows() == 0) return found;
  const Matrix rows = with_lines(frame.rays, frame.lines);
  return decompose(Nnls(rows), u);
}

Vector Inequalities::project(const Vector& u) const { return normals_ ? decompose(u).inside : u; }

// The part of u in the polar cone bounds the angle from below, however good the projection is.
std::optional<Nearest> Inequalities::nearest_if_acute(const Vector& u) const {
  if (!normals_) return Nearest{0, u};
  const Decomposition parts = decompose(u);
  const double inside = parts.inside.norm();
  if (parts.outside <= 4 * kEpsilon) return Nearest{0, u};
  if (inside == 0) return {};
  Nearest found{std::atan2(parts.outside, inside), parts.inside / inside,
                parts.weight > kWellConditioned ? std::min(8 * kEpsilon * parts.weight, 1.0) : 0,
                parts.unresolved};
  if (is_large()) {  // What is unresolved moves only the unit rays, whose depth is known.
    const double depth = normals_->lines_and_rays().depth;
    const double moved = std::exchange(found.backward_error, 0);
    if (moved > 0) found.rounding += std::min(moved / depth, 1.0);
  }
  if (inside < kShortProjection) {
    const Vector again = decompose(found.v).inside;
    if (!(again.norm() > 0.5)) return {};
    found.v = again.normalized();
    if (u.dot(found.v) < -kRankTolerance - found.rounding) return {};
  }
  return found;
}

// Projected gradient steps on <u, v>, which end on an extreme ray, though not always the best.
Vector Inequalities::climb_toward(const Vector& u) const {
  const auto start = nearest_if_acute((probe_ + generic_direction(dim(), 0) / 2).normalized());
  Vector v = start ? start->v : probe_;
  for (int step = 0; step < kMostStepsToRay; ++step) {
    const double height = u.dot(v);
    const Vector ahead = v + (u - height * v) / std::max(-height, kShortProjection);
    const std::optional<Nearest> next = nearest_if_acute(ahead.normalized());
    if (!next || !(u.dot(next->v) > height + kEpsilon)) break;
    v = next->v;
  }
  return v;
}

Nearest Inequalities::nearest_without_rays(const Vector& u) const {
  if (auto found = nearest_if_acute(u)) return std::move(*found);
  if (line().size() > 0) return {kRightAngle, line()};
  Nearest found{kRightAngle, climb_toward(u)};
  found.attained = u.dot(found.v) >= -kRankTolerance;
  if (found.attained || is_large()) return found;
  // No vector of the cone has <u, v> > 0, so those at a right angle are those with <u, v> >= 0.
  const Frame face = frame_of(stacked(normals_->generators(), as_row(u)));
  if (face.lines.rows() == dim()) return found;
  const std::optional<Nearest> level = nearest_if_acute(vector_of_dual(face));
  if (level && u.dot(level->v) >= -kRankTolerance) return {kRightAngle, level->v};
  return found;
}

// From the polar cone, the nearest unit vector is an extreme ray.
Nearest Inequalities::nearest_or_bound(const Vector& u) const {
  Nearest found = nearest_without_rays(u);
  if (found.attained) return found;
  const ListedDual& listed = normals_->listed_dual();
  if (!listed.cone) return found;
  found = listed.cone->nearest(u);
  // A smaller slack is that of an exact list, and within half of what any formula allows for.
  found.rounding += listed.slack() > 4 * dot_error(dim()) ? listed.slack() : 0;
  return found;
}

Nearest Inequalities::nearest(const Vector& u) const {
  Nearest found = nearest_or_bound(u);
  if (found.attained) return found;
  fail(ErrorCode::size_limit,
       "a vector is more than a right angle from the cone, and to find the nearest of its extreme "
       "rays they have to be listed; " +
           past_conversion_limits());
}

}  // namespace detail

Cone Cone::inequalities(const double* normals, std::size_t count, std::size_t dim,
                        const double* equalities, std::size_t equality_count) {
  using detail::Int;
  using detail::Matrix;
  const auto checked = [dim](const double* rows, std::size_t rows_count, const std::string& name) {
    try {
      if (rows_count > 0) detail::require_shape(rows, rows_count, dim);
      const Eigen::Map<const Matrix> all(rows, static_cast<Int>(rows_count), static_cast<Int>(dim));
      for (Int i = 0; i < all.rows(); ++i)
        detail::largest_entry(rows + i * all.cols(), all.cols(), i);
      return all;
    } catch (const std::invalid_argument& error) {
      detail::fail(ErrorCode::invalid_argument, name + ": " + error.what());
    }
  };
  detail::require_shape(&dim, 1, dim);
  const auto one_sided = checked(normals, count, "normals");
  const auto two_sided = checked(equalities, equality_count, "equalities");
  const Matrix rows = detail::with_lines(one_sided, two_sided);
  auto all = (rows.array() != 0).any() ? detail::polyhedral_of(rows) : nullptr;
  if (all && !detail::holds_its_mean(*all)) detail::require_searchable(all->count(), all->dim());
  auto cone = std::make_shared<detail::Inequalities>(std::move(all), rows.cols());
  if (cone->is_origin()) {
    detail::fail(ErrorCode::only_origin,
                 "only the origin meets all the constraints, so there is no direction");
  }
  // What a large cone builds on first use would otherwise take up the time limit of an angle.
  if (cone->is_large()) (void)cone->condition();
  return Cone(std::move(cone));
}

}  // namespace conedist
