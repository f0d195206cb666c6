// What any weights y >= 0 show of the projection of a unit vector u on the cone of unit generators
// H. Here B = H'H and c = H'u. The squared length of the projection is the "captured" part of u,
// which is cos² of an acute angle.
#pragma once

#include "base/linalg.hpp"

namespace conedist::detail {

/// Weights that a solver has reached. The arrays belong to it.
struct Trial {
  const double* cosines;  // c
  double* slopes;         // c - By, computed afresh; padded
  Int count;              // of the generators
  const Int* support;
  const double* weights;
  Int size;  // of the support
};

/// A solver in Gram arithmetic, whose factorisation can then correct its weights.
class SupportSolver {
 public:
  virtual Trial trial() = 0;
  /// Replaces x by its product with the inverse of the support's Gram matrix.
  virtual void apply_inverse(double* x) = 0;
  /// At least the norm of that inverse.
  [[nodiscard]] virtual double inverse_norm() const = 0;

 protected:
  ~SupportSolver() = default;
};

// In these two bounds, no entry of B, of c or of the heights is off by more than `error`.

/// A lower bound on the captured part.
double least_captured(const Trial& trial, double error);

/// An upper bound on it, or infinity. The heights are H'm, for a vector m no longer than 1.
double most_captured(const Trial& trial, const double* heights, double error);

}  // namespace conedist::detail
