#include "cones/inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/generic.hpp"
#include "conedist/conedist.hpp"
#include "cones/conditioning.hpp"

namespace conedist {
namespace detail {
namespace {

/// The direction of a projection shorter than this is projected once more, on its own scale.
constexpr double kShortProjection = 0.01;
constexpr int kMostClimbs = 100;
constexpr double kSuspectWeight = 1e9;

/// A unit vector that no normal opposes, or an empty one.
Vector vector_of_dual(const Polyhedral& normals) {
  Vector mean = combination(normals.wide(), normals.scale()).normalized();
  const Vector heights = entrywise_product(dots(normals.wide(), mean), normals.scale());
  if (heights.minCoeff() > kNegligibleRay) return mean;
  const Frame& frame = normals.lines_and_rays();
  if (frame.lines.rows() == normals.dim()) return {};
  Vector found = frame.rays.rows() > 0 ? frame.axis : normal_to(frame.lines);
  orthogonalise(frame.lines, found);
  return found.normalized();
}

/// Moreau's decomposition of a vector u, into its projection and a part in the polar cone.
struct Decomposition {
  Vector inside;
  double outside;  // the length of that part
  double weight;   // the sum of its weights
  double unresolved;
};

Decomposition decompose(Nnls solver, const Vector& u) {
  solver.solve(-u);
  if (!solver.converged()) throw std::runtime_error("a projection did not converge");
  return {solver.support().empty() ? u : Vector(-solver.residual()), solver.length(),
          solver.weights().sum(), solver.unresolved()};
}

// Normals that cancel but for rounding count as an equality. With huge weights they would also
// reach across it, and so cut away the whole cone.
Decomposition decompose(const Polyhedral& normals, const Vector& u) {
  Decomposition found = decompose(Nnls(normals.wide(), &normals.scale()), u);
  if (found.weight < kSuspectWeight) return found;
  const Frame& frame = normals.lines_and_rays();
  if (frame.lines.rows() == 0) return found;
  const Matrix rows = with_lines(frame.rays, frame.lines);
  return decompose(Nnls(rows), u);
}

}  // namespace

Inequalities::Inequalities(std::shared_ptr<const Polyhedral> normals, Index dim)
    : Shape(dim),
      normals_(std::move(normals)),
      probe_(normals_ ? vector_of_dual(*normals_) : axis_vector(dim, 0)) {}

Inequalities::Inequalities(const Polyhedral& normals)
    : Inequalities({std::shared_ptr<const Polyhedral>(), &normals}, normals.dim()) {}

Matrix Inequalities::definition() const { return normals_ ? normals_->wide() : Matrix(0, dim()); }

std::shared_ptr<const Shape> Inequalities::negated() const {
  return std::make_shared<Inequalities>(normals_ ? polyhedral_of(-normals_->wide()) : nullptr,
                                        dim());
}

const Vector& Inequalities::line() const {
  return line_.get([this] {
    const Matrix span = normals_ ? orthonormal_basis(normals_->generators()) : Matrix(0, dim());
    if (span.rows() == dim()) return std::make_unique<Vector>();
    return std::make_unique<Vector>(span.rows() > 0 ? normal_to(span) : probe_);
  });
}

Vector Inequalities::project(const Vector& u) const {
  return normals_ ? decompose(*normals_, u).inside : u;
}

// The part of u in the polar cone bounds the angle from below, however good the projection is.
std::optional<Nearest> Inequalities::nearest_if_acute(const Vector& u) const {
  if (!normals_) return Nearest{0, u};
  const Decomposition parts = decompose(*normals_, u);
  const double inside = parts.inside.norm();
  if (parts.outside <= 4 * kEpsilon) return Nearest{0, u};
  if (inside == 0) return {};
  Nearest found{std::atan2(parts.outside, inside), parts.inside / inside,
                parts.weight > kWellConditioned ? std::min(8 * kEpsilon * parts.weight, 1.0) : 0,
                parts.unresolved};
  if (inside < kShortProjection) {
    const Vector again = decompose(*normals_, found.v).inside;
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
  for (int step = 0; step < kMostClimbs; ++step) {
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
  return found;
}

// From the polar cone, the nearest unit vector is an extreme ray.
Nearest Inequalities::nearest_or_bound(const Vector& u) const {
  Nearest found = nearest_without_rays(u);
  if (found.attained) return found;
  const ListedDual& listed = normals_->listed_dual();
  if (!listed.cone) return found;
  found = listed.cone->nearest(u);
  found.rounding += listed.slack() > kNegligibleRay ? listed.slack() : 0;
  return found;
}

Nearest Inequalities::nearest(const Vector& u) const {
  Nearest found = nearest_or_bound(u);
  if (found.attained) return found;
  throw std::length_error(
      "a vector is more than a right angle from the cone, and to find the nearest of its extreme "
      "rays they have to be listed; " +
      past_conversion_limits());
}

}  // namespace detail

Cone Cone::inequalities(const double* normals, std::size_t count, std::size_t dim,
                        const double* equalities, std::size_t equality_count) {
  using detail::Index;
  using detail::Matrix;
  const auto checked = [dim](const double* rows, std::size_t rows_count, const std::string& name) {
    try {
      if (rows_count > 0) detail::require_shape(rows, rows_count, dim);
      const Eigen::Map<const Matrix> all(rows, static_cast<Index>(rows_count),
                                         static_cast<Index>(dim));
      for (Index i = 0; i < all.rows(); ++i)
        detail::largest_entry(rows + i * all.cols(), all.cols(), i);
      return all;
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(name + ": " + error.what());
    }
  };
  detail::require_shape(&dim, 1, dim);
  const auto one_sided = checked(normals, count, "normals");
  const auto two_sided = checked(equalities, equality_count, "equalities");
  const Matrix rows = detail::with_lines(one_sided, two_sided);
  auto cone = std::make_shared<detail::Inequalities>(
      (rows.array() != 0).any() ? detail::polyhedral_of(rows) : nullptr, rows.cols());
  if (cone->is_origin()) {
    throw std::invalid_argument(
        "only the origin meets all the constraints, so there is no direction");
  }
  return Cone(std::move(cone));
}

}  // namespace conedist
