#include "relaxation/lifted.hpp"

#include <cmath>

#include "base/watch.hpp"

namespace conedist::detail {

// Along the lines of Q, v equals u; that part of |v|² is a form in u, and needs no variables.
Lifted::Lifted(const Frame& piece, const Target& target)
    : generators_(stacked(piece.lines, piece.rays)),
      shadows_(cross(generators_, target.basis)),
      lines_(piece.lines.rows()),
      radius_squared_(2 + 1 / (piece.depth * piece.depth)) {
  const Index p = generators_.rows();
  const Index rays = piece.rays.rows();
  const Index rank = target.basis.rows();
  const Matrix along_lines = cross(generators_, target.lines);
  objective_.setIdentity(p + rank, p + rank);
  objective_.topLeftCorner(p, p) = cross(along_lines, along_lines);
  sphere_.setZero(p + rank, p + rank);
  sphere_.topLeftCorner(p, p) = cross(generators_, generators_);
  signs_.setZero(rays + target.rays.rows(), p + rank);
  signs_.block(0, lines_, rays, rays).setIdentity();
  signs_.bottomLeftCorner(target.rays.rows(), p) = -cross(target.rays, shadows_);
  signs_.bottomRightCorner(target.rays.rows(), rank) = target.rays;
  set_multipliers(Matrix::Zero(signs_.rows(), signs_.rows()));
}

void Lifted::set_multipliers(const Matrix& multipliers) {
  const Matrix n = (multipliers + multipliers.transpose()).cwiseMax(0.0) / 2;
  const Matrix columns = signs_.transpose();
  slack_ = objective_ - cross(cross(columns, n), columns);
  // The data are inner products of unit vectors, and F'NF is two more sums over the rows of F.
  const Vector lengths = signs_.rowwise().norm();
  const double size = static_cast<double>(objective_.rows()) + lengths.dot(dots(n, lengths));
  error_ = 4 * dot_error(generators_.cols() + signs_.rows()) * size;
}

// With dependent generators D is singular, and no γ makes up for an error in its null space. So a
// share of the shortfall is spent on the identity instead, at the price |z|² <= radius².
bool Lifted::proves(double reference, double shortfall) const {
  constexpr double kShare = 0.25;
  checkpoint();
  const double spent = kShare * shortfall + resolution();
  if (!(spent < shortfall)) return false;
  Matrix test = slack_ - (reference - shortfall + spent) * sphere_;
  test.diagonal().array() += kShare * shortfall / radius_squared_;
  return surely_positive(std::move(test));
}

double Lifted::least_shortfall(double reference, double proved) const {
  double failed = std::max(resolution(), 1e-9 * proved);
  while (proved > 1.05 * failed) {
    const double middle = std::sqrt(proved * failed);
    (proves(reference, middle) ? proved : failed) = middle;
  }
  return proved;
}

}  // namespace conedist::detail
