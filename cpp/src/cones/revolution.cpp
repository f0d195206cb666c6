#include "cones/revolution.hpp"

#include <cmath>
#include <memory>

#include "conedist/conedist.hpp"

namespace conedist {
namespace detail {

Vector Revolution::turned(Vector toward, double angle) const {
  if (angle == 0) return axis_;
  const double length = toward.norm();
  orthogonalise(as_row(axis_), toward);
  if (!(toward.norm() > kEpsilon * length)) toward = normal_to(as_row(axis_));
  return std::cos(angle) * axis_ + std::sin(angle) * toward.normalized();
}

Nearest Revolution::nearest(const Vector& u) const {
  const double beyond = angle_between(u, axis_) - phi_;
  if (beyond <= 2 * kEpsilon) return {0, u};
  return {beyond, turned(u, phi_)};
}

}  // namespace detail

Cone Cone::revolution(const double* axis, std::size_t dim, double half_angle) {
  detail::require_shape(axis, 1, dim);
  if (!(half_angle >= 0 && half_angle < detail::kRightAngle)) {
    detail::fail(ErrorCode::invalid_argument,
                 "half_angle must lie in [0, pi/2) radians, but is " + detail::text(half_angle));
  }
  const detail::Vector given = detail::vector_of(axis, static_cast<detail::Int>(dim));
  detail::SplitVector form = detail::split_vector(axis, given.size());
  if (form.length == 0) detail::fail(ErrorCode::invalid_argument, "the axis is the zero vector");
  // A unit axis is kept as it is, so that a stored cone comes back with the same bits.
  if (std::abs(std::ldexp(form.length, form.exponent) - 1) <= 8 * detail::kEpsilon)
    form.unit = given;
  return Cone(std::make_shared<detail::Revolution>(std::move(form.unit), half_angle));
}

}  // namespace conedist
