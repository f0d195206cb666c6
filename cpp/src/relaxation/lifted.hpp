// The semidefinite relaxation of one piece of P, and the bound that its multipliers prove.
//
// For u in P the projection onto Q is the shortest v with v - u in the dual of Q. So, for Θ < π/2,
//
//   cos² Θ = min |v|²  over  u = La + Rx,  |u| = 1,  x >= 0,  H'(v - u) >= 0,
//
// where L and R are the lines and rays of P. With z = (a, x, v) that reads: minimise z'Cz subject
// to z'Dz = 1 and Fz >= 0. Any symmetric N >= 0 has z'F'NFz >= 0 there, so that
//
//   C - γD - F'NF ⪰ 0   proves   cos² Θ >= γ.
#pragma once

#include "cones/frame.hpp"

namespace conedist::detail {

/// Q as its lines, and the rays that are left in an orthonormal basis of their span.
struct Target {
  Matrix lines, basis, rays;
};

class Lifted {
 public:
  Lifted(const Frame& piece, const Target& target);

  /// Rows: the lines, then the rays. u is their combination by the leading entries of z.
  [[nodiscard]] const Matrix& generators() const { return generators_; }
  [[nodiscard]] Index lines() const { return lines_; }
  [[nodiscard]] const Matrix& objective() const { return objective_; }
  [[nodiscard]] const Matrix& sphere() const { return sphere_; }
  [[nodiscard]] const Matrix& signs() const { return signs_; }
  /// Row i is generator i in the coordinates of v.
  [[nodiscard]] const Matrix& shadows() const { return shadows_; }

  /// Takes multipliers N, and forms C - F'NF. Negative entries count as zero.
  void set_multipliers(const Matrix& multipliers);
  /// Whether they prove cos² Θ >= `reference` - `shortfall`, with rounding allowed for.
  [[nodiscard]] bool proves(double reference, double shortfall) const;
  /// Nearly the least shortfall that they prove, given one that they do, or 1.
  [[nodiscard]] double least_shortfall(double reference, double proved) const;
  /// Rounding alone uses up a shortfall of this size.
  [[nodiscard]] double resolution() const { return error_ * radius_squared_; }

 private:
  Matrix generators_, shadows_, objective_, sphere_, signs_, slack_;
  Index lines_;
  double radius_squared_;  // at least |z|² at the minimum
  double error_ = 0;       // in the norm of slack_
};

}  // namespace conedist::detail
