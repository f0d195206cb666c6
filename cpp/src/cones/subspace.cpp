#include "cones/subspace.hpp"

#include <algorithm>
#include <cmath>

#include "conedist/conedist.hpp"

namespace conedist {
namespace detail {

Nearest Subspace::nearest(const Vector& u) const {
  const Vector coordinates = dots(basis_, u);
  const double cosine = careful_length(coordinates);
  // Orthogonal to the subspace, every unit vector of it is nearest.
  if (cosine == 0) return {kRightAngle, probe()};
  Vector rest = u;
  orthogonalise(basis_, rest);
  const double sine = rest.norm();
  if (sine <= 4 * kEpsilon) return {0, u};
  return {std::atan2(sine, cosine), combination(basis_, coordinates / cosine).normalized()};
}

const Polyhedral& Subspace::polyhedral() const {
  return polyhedral_.get([this] {
    const Matrix both = stacked(basis_, opposite_rows(basis_));
    return std::make_unique<Polyhedral>(both.data(), both.rows(), both.cols());
  });
}

}  // namespace detail

Cone Cone::subspace(const double* rows, std::size_t count, std::size_t dim, double rank_tol) {
  using detail::Int;
  using detail::Matrix;
  detail::require_shape(rows, count, dim);
  if (!(rank_tol >= 0 && rank_tol < 1)) {
    detail::fail(ErrorCode::invalid_argument,
                 "rank_tol must lie in [0, 1), but is " + detail::text(rank_tol));
  }
  const Eigen::Map<const Matrix> given(rows, static_cast<Int>(count), static_cast<Int>(dim));
  Matrix unit(count, dim);
  for (Int i = 0; i < given.rows(); ++i) {
    detail::set_row(unit, i, detail::split_vector(rows + i * given.cols(), given.cols(), i).unit);
  }
  // Orthonormal rows are kept as they are, so that a stored subspace comes back with the same bits.
  const auto orthonormal = [&] {
    Matrix misfit = detail::cross(given, given);
    detail::add_to_diagonal(misfit, -1);
    return std::all_of(misfit.data(), misfit.data() + misfit.size(),
                       [](double entry) { return std::abs(entry) <= 32 * detail::kEpsilon; });
  };
  Matrix basis = count <= dim && orthonormal()
                     ? detail::copy_of(given)
                     : detail::orthonormal_basis(unit, std::max(rank_tol, 8 * detail::kEpsilon));
  if (basis.rows() == 0)
    detail::fail(ErrorCode::invalid_argument, "every row is zero, so they span no direction");
  return Cone(std::make_shared<detail::Subspace>(std::move(basis)));
}

}  // namespace conedist
