// Projection onto the cone of given rows: min |target - H y| over y >= 0.
#pragma once

#include <cstdint>
#include <vector>

#include "base/interrupt.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// Moves non-negative weights toward `trial` until one of them reaches zero, and returns its
/// position; or all the way, and returns -1.
Int step_toward(const double* trial, Int count, double* weights);

/// Lawson and Hanson's active-set method. The QR factorisation of the support is updated as
/// generators enter and leave, and kept, so that each solve can start from the last one's support.
/// The support is always linearly independent. One object serves one thread.
///
/// At the solution the residual r is orthogonal to the support, and <r, h> <= 0 for every row h.
class Nnls {
 public:
  /// The rows have unit length, or have it once multiplied by `scale`. Both outlive this object.
  explicit Nnls(const MatrixMap& rows, const Vector* scale = nullptr);
  explicit Nnls(const Matrix& rows, const Vector* scale = nullptr)
      : Nnls(MatrixMap(rows.data(), rows.rows(), rows.cols()), scale) {}
  explicit Nnls(Matrix&& rows, const Vector* scale = nullptr) = delete;

  /// Forgets the support: the next solve starts from nothing, or from the given rows.
  void reset(const Indices& start = {});
  /// A step whose gain is within rounding of nothing is not taken, since such steps can cycle. They
  /// can also lead on to a large gain; `persistent` takes a limited number of them.
  void solve(const Vector& target, bool persistent = false);

  [[nodiscard]] const Vector& residual() const { return residual_; }
  [[nodiscard]] Vector projection() const;
  /// The length of the projection.
  [[nodiscard]] double length() const { return length_of(coordinates_.data(), size()); }
  [[nodiscard]] const Indices& support() const { return support_; }
  /// The positive weights of the unit generators in support().
  [[nodiscard]] auto weights() const { return weights_.head(size()); }
  /// The weights of all generators.
  [[nodiscard]] Vector all_weights() const;
  /// Orthonormal rows that span the support.
  [[nodiscard]] auto basis() const { return basis_.topRows(size()); }
  /// False if the last solve ran out of steps; its point lies in the cone but may not be nearest.
  [[nodiscard]] bool converged() const { return converged_; }
  /// The largest <h, r> / |r| that is left, of a generator that counted as dependent on the
  /// support.
  [[nodiscard]] double unresolved() const;
  [[nodiscard]] const MatrixMap& rows() const { return rows_; }
  [[nodiscard]] Vector generator(Int j) const { return row_of(rows_, j) * scale_of(j); }

 private:
  enum class State : std::uint8_t { free, supporting, refused };

  [[nodiscard]] Int size() const { return static_cast<Int>(support_.size()); }
  [[nodiscard]] double scale_of(Int j) const { return scale_ != nullptr ? (*scale_)[j] : 1; }
  void remove_span(Vector& x, double* coordinates);
  void back_substitute(const double* right, Vector& solution) const;
  bool append(Int j, double least_gain);
  void remove(Int position);
  void restore_feasibility();
  void refresh_residual(const Vector& target);
  Int steepest(double threshold);

  MatrixMap rows_;
  const Vector* scale_;
  Indices support_, shortlist_, refused_;
  std::vector<State> state_;
  Matrix basis_;   // Q'
  Matrix factor_;  // R': row k holds the coordinates of generator support_[k]
  Vector coordinates_, weights_, trial_, scratch_, gradient_, residual_, entering_;
  Cost cost_ = 0;  // since the last checkpoint
  bool converged_ = true;
};

}  // namespace conedist::detail
