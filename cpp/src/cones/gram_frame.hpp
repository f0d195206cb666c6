// A polyhedral cone as the steps in Gram arithmetic see it.
#pragma once

#include <memory>
#include <vector>

#include "base/lazy.hpp"
#include "cones/gram_nnls.hpp"

namespace conedist::detail {

/// The ε below. A descent is slow across the null space of dependent generators, the more so the
/// less it is.
constexpr double kIndependentRidge = 1e-6;
constexpr double kDependentRidge = 1e-2;

/// A frame's Gram matrix in single precision, with zero rows up to a multiple of kBlock.
struct NarrowGram {
  Grid<float> gram;
  /// (B + εI)⁻¹ for a small ε, and the inverse of its lower Cholesky factor.
  Grid<float> inverse, inverse_root;
};

/// The cone span(lines) + cone(rays) of a Frame. The rows belong to someone else.
struct GramFrame {
  [[nodiscard]] Index count() const { return static_cast<Index>(rows.size()); }
  /// The sum of weights[k] times unit generator chosen[k].
  [[nodiscard]] Vector combination(const Indices& chosen, const std::vector<double>& weights) const;
  /// Built once if the frame has a `kept_narrow`. Otherwise it is built in `room`, and the inverses
  /// only if they are asked for.
  const NarrowGram& narrow(NarrowGram& room, bool inverses) const;

  std::vector<const double*> rows;  // the lines first
  std::vector<double> scale;        // makes a row unit
  Grid<double> gram;                // as from inner_products
  Index lines = 0;
  Index dim = 0;
  /// At most dist(0, conv rays), as in a Frame; 0 if it is not known.
  double depth = 0;
  /// Every unit vector of the cone that this one stands for is within this angle of it.
  double slack = 0;
  /// Whether the generators are known to be linearly independent.
  bool independent = false;
  /// For the frame of a Polyhedral: the number of each row there.
  Indices positions;
  std::unique_ptr<Lazy<NarrowGram>> kept_narrow;
};

/// From unit rows, which outlive it.
GramFrame gram_frame_of(const Matrix& lines, const Matrix& rays);

/// out[i][j] is the inner product of a's unit generator i and b's j, to within product_error.
/// Padded with zeros, also to a multiple of four rows.
void inner_products(const GramFrame& a, const GramFrame& b, Grid<double>& out);

/// Gram arithmetic is the first choice for cones of at least this depth.
constexpr double kLeastDepth = 1e-3;

/// Measures a frame without lines, and if `drop` takes out the rays that the others generate. It is
/// left with no rays if it is less deep than kLeastDepth.
void prepare_rays(GramFrame& frame, bool drop);

}  // namespace conedist::detail
