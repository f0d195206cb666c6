// A polyhedral cone as the steps in Gram arithmetic see it.
#pragma once

#include <memory>
#include <vector>

#include "base/lazy.hpp"
#include "base/tuning.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist::detail {

/// A cone's Gram matrix in single precision, with zero rows up to a multiple of kBlock.
struct FloatGram {
  Grid<float> gram;
  /// (B + εI)⁻¹ for a small ε, and the inverse of its lower Cholesky factor.
  Grid<float> inverse, inverse_root;
};

/// The cone span(lines) + cone(rays) of a Frame. The rows belong to someone else.
struct GramCone {
  [[nodiscard]] Int count() const { return static_cast<Int>(rows.size()); }
  /// The sum of weights[k] times unit generator chosen[k].
  [[nodiscard]] Vector combination(const Indices& chosen, const std::vector<double>& weights) const;
  /// Built once if the cone has a `kept_floats`. Otherwise it is built in `room`, and the inverses
  /// only if they are asked for.
  const FloatGram& floats(FloatGram& room, bool inverses) const;

  std::vector<const double*> rows;  // the lines first
  std::vector<double> scale;        // makes a row unit
  Grid<double> gram;                // as from inner_products
  Int lines = 0;
  Int dim = 0;
  /// At most dist(0, conv rays), as in a Frame; 0 if it is not known.
  double depth = 0;
  /// Every unit vector of the cone that this one stands for is within this angle of it.
  double slack = 0;
  /// Whether the generators are known to be linearly independent.
  bool independent = false;
  /// For the cone of a Polyhedral: the number of each row there.
  Indices positions;
  std::unique_ptr<Lazy<FloatGram>> kept_floats;
};

/// From unit rows, which outlive it.
GramCone gram_cone_of(const Matrix& lines, const Matrix& rays);

/// out[i][j] is the inner product of a's unit generator i and b's j, to within product_error.
/// Padded with zeros, also to a multiple of four rows.
void inner_products(const GramCone& a, const GramCone& b, Grid<double>& out);

/// Measures a cone without lines, and if `drop` takes out the rays that the others generate. It is
/// left with no rays if it is less deep than kLeastDepth.
void prepare_rays(GramCone& cone, bool drop);

}  // namespace conedist::detail
