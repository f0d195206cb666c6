#include "cones/subspace.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/watch.hpp"

namespace conedist {
namespace detail {

Nearest Subspace::nearest(const Vector& u) const {
  const Vector coordinates = dots(basis_, u);
  const double cosine = coordinates.stableNorm();
  // Orthogonal to the subspace, every unit vector of it is nearest.
  if (cosine == 0) return {kRightAngle, probe()};
  Vector rest = u;
  orthogonalise(basis_, rest);
  const double sine = rest.norm();
  if (sine <= 4 * kEpsilon) return {0, u};
  return {std::atan2(sine, cosine), combination(basis_, coordinates / cosine).normalized()};
}

const Polyhedral& Subspace::polyhedral() const {
  const std::scoped_lock lock(mutex_);
  if (!polyhedral_) {
    // A poll under the lock could wait for a thread that is waiting for the lock.
    const Watch unwatched(nullptr);
    const Matrix both = stacked(basis_, -basis_);
    polyhedral_ = std::make_unique<Polyhedral>(both.data(), both.rows(), both.cols());
  }
  return *polyhedral_;
}

namespace {

// The cosines of the principal angles are the singular values of UV', and the sines those of
// U - UV'V. Each is used where it is the smaller, and so the more accurate.
Bracket largest_angle(const Subspace& p, const Subspace& q, bool witness) {
  constexpr double kResolved = 1e-4;  // the least cos² and sin² that eigenvalues give to 1e-13
  const Index rank = p.basis().rows();
  Bracket bracket;
  if (rank > q.basis().rows()) {
    bracket.lower = kRightAngle;
    bracket.upper = kRightAngle + kEpsilon;
    if (witness) {
      const Matrix seen = orthonormal_basis(cross(q.basis(), p.basis()), 0);
      bracket.u = combination(p.basis(), normal_to(seen));
      bracket.v = q.probe();
    }
    return bracket;
  }
  const Matrix cosines = cross(p.basis(), q.basis());
  const double least = eigenvalues(cross(cosines, cosines))[0];
  const double error = static_cast<double>(rank) * formula_error(p.dim());
  const auto farthest = [&] {
    const Vector weights = least < 0.5 ? weakest_combination(cosines)
                                       : strongest_combination(without_span(p.basis(), q.basis()));
    return attained_at(combination(p.basis(), weights).normalized(), q);
  };
  if (least > kResolved && least < 1 - kResolved) {
    if (witness) bracket = farthest();
    bracket.lower = std::acos(std::sqrt(least));
    bracket.upper = bracket.lower + error / std::sqrt(least * (1 - least));
  } else if (least > 0.5 && p.basis().rows() == q.basis().rows() && p.basis() == q.basis()) {
    bracket = contained(p);
  } else {
    bracket = farthest();
    bracket.upper = bracket.lower + error;
  }
  bracket.cap(kRightAngle + kEpsilon);
  return bracket;
}

}  // namespace

// For equal dimensions the angle is symmetric. It is computed in one order for both directions, so
// that they have the same bits and a distance needs only one.
Bracket between_subspaces(const Subspace& p, const Subspace& q, bool witness) {
  const Matrix& a = p.basis();
  const Matrix& b = q.basis();
  if (a.rows() != b.rows() ||
      !std::lexicographical_compare(b.data(), b.data() + b.size(), a.data(), a.data() + a.size())) {
    return largest_angle(p, q, witness);
  }
  Bracket bracket = largest_angle(q, p, false);
  if (witness) {
    Bracket own = largest_angle(p, q, true);
    bracket.u = std::move(own.u);
    bracket.v = std::move(own.v);
  }
  return bracket;
}

}  // namespace detail

Cone Cone::subspace(const double* rows, std::size_t count, std::size_t dim, double rank_tol) {
  using detail::Index;
  using detail::Matrix;
  detail::require_shape(rows, count, dim);
  if (!(rank_tol >= 0 && rank_tol < 1)) {
    throw std::invalid_argument("rank_tol must lie in [0, 1), but is " + detail::text(rank_tol));
  }
  const Eigen::Map<const Matrix> given(rows, static_cast<Index>(count), static_cast<Index>(dim));
  Matrix unit(count, dim);
  for (Index i = 0; i < given.rows(); ++i) {
    unit.row(i) = detail::polar(given.row(i).data(), given.cols(), i).unit;
  }
  // Orthonormal rows are kept as they are, so that a stored subspace comes back with the same bits.
  const auto orthonormal = [&] {
    const Matrix gram = detail::cross(given, given);
    return ((gram - Matrix::Identity(given.rows(), given.rows())).array().abs() <=
            32 * detail::kEpsilon)
        .all();
  };
  Matrix basis = count <= dim && orthonormal()
                     ? Matrix(given)
                     : detail::orthonormal_basis(unit, std::max(rank_tol, 8 * detail::kEpsilon));
  if (basis.rows() == 0)
    throw std::invalid_argument("every row is zero, so they span no direction");
  return Cone(std::make_shared<detail::Subspace>(std::move(basis)));
}

}  // namespace conedist
