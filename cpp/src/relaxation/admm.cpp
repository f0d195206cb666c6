#include "relaxation/admm.hpp"

#include <algorithm>
#include <cmath>

#include "base/watch.hpp"

namespace conedist::detail {
namespace {

// These were chosen on random, sparse, redundant and image cones alike; the number of steps is flat
// around each of them.
constexpr double kWhiteningShift = 0.2;
constexpr double kWeightRows = 1.15;  // the length of a row of F that says x >= 0
constexpr double kTargetRows = 1.5;   // and of one that says H'(v - u) >= 0
constexpr double kRelaxation = 1.7;
constexpr double kBalance = 1.8;
constexpr Index kRebalanceEvery = 25;

Index triangle(Index n) { return n * (n + 1) / 2; }

/// Symmetric matrices are kept as lower triangles with the diagonal divided by √2, so that the dot
/// product of two is half the inner product of the matrices.
constexpr double kRootTwo = 1.4142135623730951;

void pack(const double* square, Index stride, Index n, double* packed) {
  for (Index i = 0; i < n; ++i) {
    packed = std::copy_n(square + i * stride, i, packed);
    *packed++ = square[i * stride + i] / kRootTwo;
  }
}

Vector pack(const Matrix& square) {
  Vector packed(triangle(square.rows()));
  pack(square.data(), square.cols(), square.rows(), packed.data());
  return packed;
}

void unpack(const double* packed, Index n, double* square, Index stride) {
  for (Index i = 0; i < n; ++i) {
    double* row = square + i * stride;
    std::copy_n(packed, i, row);
    for (Index j = 0; j < i; ++j) square[j * stride + i] = packed[j];
    row[i] = packed[i] * kRootTwo;
    packed += i + 1;
  }
}

void unpack(const double* packed, Index n, Grid<double>& square) {
  square.zeros(n, n);
  unpack(packed, n, square.data(), square.stride());
}

Matrix unpack(const Vector& packed, Index n) {
  Matrix square(n, n);
  unpack(packed.data(), n, square.data(), n);
  return square;
}

void copy(const Matrix& from, Grid<double>& to) {
  to.zeros(from.rows(), from.cols());
  for (Index i = 0; i < from.rows(); ++i)
    std::copy_n(from.data() + i * from.cols(), from.cols(), to[i]);
}

/// out = a b.
void multiply(const Grid<double>& a, const Grid<double>& b, Grid<double>& out) {
  checkpoint();
  out.reshape(a.rows(), b.stride());
  kernels().wide.product(a.data(), a.stride(), 1, a.rows(), b.rows(), b.data(), b.stride(),
                         out.data());
}

/// rows * form * rows', for a symmetric form.
Matrix congruent(const Matrix& form, const Matrix& rows) { return cross(cross(rows, form), rows); }

/// (gram + shift I)^(-1/2).
Matrix whitening(const Matrix& gram) {
  const Spectrum found = spectrum(gram);
  const Vector factors = (found.values.array() + kWhiteningShift).rsqrt();
  return congruent(factors.asDiagonal(), found.vectors.transpose());
}

}  // namespace

// Scaling decides the speed. The weights are partly whitened, v is measured from its expected
// share of u, and the rows of F have unit length. A last rotation makes F'F diagonal, after which
// the linear step of ADMM is a division entry by entry.
void Admm::change_variables(const Lifted& lifted, double angle) {
  const Index p = weights_;
  const Index rank = order_ - p;
  const double cosine = std::cos(angle);
  const Matrix whiten = whitening(lifted.sphere().topLeftCorner(p, p));
  basis_.setZero(order_, order_);
  basis_.topLeftCorner(p, p) = whiten;
  basis_.topRightCorner(p, rank) = cosine * cross(whiten, lifted.shadows().transpose());
  basis_.diagonal().tail(rank).setConstant(std::sin(angle) * std::pow(cosine, 0.4));

  Matrix f = cross(lifted.signs(), basis_);
  scales_.setConstant(rows_, kTargetRows);
  scales_.head(p - lifted.lines()).setConstant(kWeightRows);
  scales_.array() /= f.rowwise().norm().array();
  f = scales_.asDiagonal() * f;
  const Spectrum rotation = spectrum(cross(f.transpose(), f.transpose()));
  basis_ = cross(rotation.vectors, basis_.transpose());
  f = cross(f, rotation.vectors);
  copy(f, f_);
  copy(f.transpose(), f_columns_);
  damping_.resize(triangle(order_));
  for (Index i = 0, at = 0; i < order_; ++i) {
    for (Index j = 0; j <= i; ++j)
      damping_[at++] = 1 / (1 + rotation.values[i] * rotation.values[j]);
  }

  reference_ = cosine * cosine;
  const Matrix objective = congruent(lifted.objective() - reference_ * lifted.sphere(), basis_);
  objective_scale_ = std::max(eigenvalues(objective).cwiseAbs().maxCoeff(), kEpsilon);
  objective_ = pack(objective) / objective_scale_;
  sphere_ = pack(congruent(lifted.sphere(), basis_));
}

Admm::Admm(const Lifted& lifted, double angle, const Vector& start)
    : order_(lifted.signs().cols()),
      rows_(lifted.signs().rows()),
      weights_(lifted.generators().rows()),
      state_(triangle(order_) + triangle(rows_)),
      step_(state_.size()),
      semidefinite_(triangle(order_)),
      values_(round_up(order_, kLanes)) {
  change_variables(lifted, angle);
  const Vector y = dots(inverse(basis_.transpose()), start);
  const Vector signs = dots(lifted.signs(), start).cwiseProduct(scales_);
  state_ << pack(y * y.transpose()), pack(signs * signs.transpose());
  vectors_.reshape(order_, order_);
  scaled_.reshape(order_, order_);
  work_.zeros(kEigenWorkRows, order_);
}

void Admm::project_semidefinite() {
  unpack(state_.data(), order_, square_);
  const Index stride = square_.stride();
  const Index count = kernels().positive_eigenpairs(square_.data(), stride, order_, values_.data(),
                                                    vectors_.data(), work_.data());
  for (Index k = 0; k < count; ++k) {
    const double value = std::max(values_[k], 0.0);
    for (Index i = 0; i < stride; ++i) scaled_[k][i] = value * vectors_[k][i];
  }
  kernels().wide.product(vectors_.data(), 1, stride, order_, count, scaled_.data(), stride,
                         square_.data());
  pack(square_.data(), stride, order_, semidefinite_.data());
}

// Douglas-Rachford: project the state onto the two cones, reflect, project that onto the affine
// set {(Z, FZF'): <D, Z> = 1} after a step along the objective, and move by the difference.
void Admm::iterate() {
  const Index size = semidefinite_.size();
  const auto first = state_.head(size);
  const auto second = state_.tail(state_.size() - size);
  auto z = step_.head(size);
  auto fzf = step_.tail(second.size());
  project_semidefinite();
  ++count_;
  if (count_ % kRebalanceEvery == 0) rebalance();

  fzf = second.cwiseAbs();
  unpack(fzf.data(), rows_, signs_);
  multiply(signs_, f_, half_);
  multiply(f_columns_, half_, square_);
  pack(square_.data(), square_.stride(), order_, z.data());
  z = (z + 2 * semidefinite_ - first - objective_ * (1 / rho_)).cwiseProduct(damping_);
  const auto normal = sphere_.cwiseProduct(damping_);
  z += (0.5 - z.dot(sphere_)) / normal.dot(sphere_) * normal;

  unpack(z.data(), order_, square_);
  multiply(f_, square_, half_);
  multiply(half_, f_columns_, signs_);
  pack(signs_.data(), signs_.stride(), rows_, fzf.data());
  z = kRelaxation * (z - semidefinite_);
  fzf = kRelaxation * (fzf - second.cwiseMax(0.0));
  state_ += step_;
}

double Admm::value() const {
  return reference_ + 2 * objective_scale_ * semidefinite_.dot(objective_);
}

double Admm::doubt() const { return objective_scale_ * rho_ * step_.norm() * state_.norm(); }

// Keeps the multipliers, in units of ρ, about as long as the point.
void Admm::rebalance() {
  Vector point(state_.size());
  point << semidefinite_, state_.tail(triangle(rows_)).cwiseMax(0.0);
  const double ratio = (state_ - point).norm() / point.norm() / kBalance;
  if (!(ratio > 2 || (ratio < 0.5 && ratio > 0))) return;
  const double change = std::clamp(ratio, 0.2, 5.0);
  rho_ *= change;
  state_ = point + (state_ - point) / change;
}

Matrix Admm::multipliers() const {
  const Matrix scaled = unpack((-state_.tail(triangle(rows_))).cwiseMax(0.0), rows_);
  return rho_ * objective_scale_ * scales_.asDiagonal() * scaled * scales_.asDiagonal();
}

Matrix Admm::moments() const {
  return congruent(unpack(semidefinite_, order_), basis_.leftCols(weights_).transpose());
}

}  // namespace conedist::detail
