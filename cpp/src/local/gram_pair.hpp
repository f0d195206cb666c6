// Two polyhedral cones known by their inner products, so that no step's cost depends on the
// dimension. With unit generators as the columns of G and H: A = G'G, B = H'H and C = H'G.
#pragma once

#include <vector>

#include "frames/gram_cone.hpp"

namespace conedist::detail {

struct GramPair {
  const GramCone* p;
  const GramCone* q;
  const Grid<double>* by_p;  // C': one row for each generator of P
  const Grid<double>* by_q;  // C
  /// Bounds the error of an entry of A, B or C.
  double error = 0;
  /// At least |Proj_Q u|² for a unit u: above 1 only where cuts have added to Q.
  double ceiling = 1;
  /// If positive, Q is the polar of the cone R of so many leading generators of q, and so
  /// |Proj_Q u|² = |u|² - |Proj_R u|². The generators after those are cuts, and add to that as
  /// ever.
  Int polar = 0;

  [[nodiscard]] GramPair reversed() const { return {q, p, by_q, by_p, error}; }
};

/// The first rows and columns of a matrix, transposed and padded as by inner_products.
void transpose(const Grid<double>& from, Int rows, Int columns, Grid<double>& to);

/// The storage of C and C'.
class CrossGram {
 public:
  GramPair multiply(const GramCone& p, const GramCone& q);
  /// The pair of P and the dual of the normals' cone, which is the polar of their opposites.
  GramPair multiply_polar(const GramCone& p, const GramCone& normals);

 private:
  Grid<double> by_p_, by_q_;
};

/// The weights of some generators.
struct Weights {
  Indices support;
  std::vector<double> values;

  [[nodiscard]] Int size() const { return static_cast<Int>(support.size()); }
  [[nodiscard]] double one_norm() const;
  /// The inner product with a vector that has an entry for every generator.
  [[nodiscard]] double dot(const double* dense) const;
  [[nodiscard]] std::vector<double> dense(Int count) const;
  static Weights sparse(const std::vector<double>& all);
  void clear();
  void add(Int generator, double weight);
};

/// A unit vector u = Gx of P, and its projection Hy onto the cone of q's generators.
struct GramPoint {
  Weights x, y;
  double cos_squared = 1;  // |Proj_Q u|²
  /// Whether the projection met its optimality conditions.
  bool converged = false;
};

/// For any u, the projection onto Q is the shortest v with H'(v - u) >= 0. So with z = (x, t),
///
///   |Proj_Q Gx|² >= the least over t >= 0 of z'Kz,   K = J'(B + diag ε)⁻¹J,   J = [C I],
///
/// with equality at ε = 0. A line of Q has no t.
///
/// If Q is the polar of R, then |Proj_Q Gx|² is the least |Gx - Ht|² over t >= 0, with the lines of
/// R projected out. That is z'Kz with no inverse, and ε|t|² is added to it.
class ProjectionForm {
 public:
  static constexpr Int kPadding = -1;

  /// The variable of each row and column of K: i for x_i, p + j for t_j, or kPadding.
  Indices variables;
  /// One for each generator of Q.
  std::vector<double> epsilon;
  Grid<double> matrix;

  /// Forms K for `sign` times P. Fails if B + diag ε is not definite.
  bool build(const GramPair& pair, double sign = 1);
  /// Scales the variables; a weight of the scaled form, times `scale`, is one of K.
  void scale_to_unit_diagonal(std::vector<double>& scale);

 private:
  void build_polar(const GramPair& pair);

  Grid<double> factor_;
};

}  // namespace conedist::detail
