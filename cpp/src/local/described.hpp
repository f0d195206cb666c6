// The searches in coordinates that take a polyhedral cone by either description.
#pragma once

#include "bracket/bracket.hpp"
#include "cones/polyhedral.hpp"

namespace conedist::detail {

/// Unit rows that generate a cone, or are its normals. The same rows describe its dual the other
/// way.
struct Described {
  /// From a Polyhedral or an Inequalities.
  static Described of(const Shape& cone);

  [[nodiscard]] Described dual() const { return {rows, !by_normals}; }
  [[nodiscard]] Described negated() const { return {opposite_rows(rows), by_normals}; }

  Matrix rows;
  bool by_normals = false;
};

/// A unit vector of both cones, if there is one. Otherwise it is empty, or misses one of them.
Vector common_vector(const Described& x, const Described& y);

/// From a direction, a unit u of X that makes <u, w> locally largest over the unit w of Y. Empty if
/// it leads to no positive value.
Vector approach(const Described& x, const Described& y, const Vector& start, Work& work);

/// Θ(P, Q) from π/2 on, for P by its normals and Q by its generators.
struct Separation {
  /// A proved bound on Θ, which is about π/2 unless the angle is obtuse.
  double upper = kPi;
  /// The farthest direction of P, if it is.
  Vector u;
};
Separation separate(const Matrix& normals, const Matrix& generators);

/// The generators of two cones that are farthest apart, and a bound on their angle and its cosine.
struct FarthestPair {
  Int p = 0, q = 0;
  double upper = kPi;
  double least_cosine = -1;
};
FarthestPair farthest_generators(const Polyhedral& p, const Polyhedral& q);

}  // namespace conedist::detail
