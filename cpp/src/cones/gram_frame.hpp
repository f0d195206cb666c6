// A polyhedral cone as the steps in Gram arithmetic see it.
#pragma once

#include <memory>
#include <vector>

#include "cones/gram_nnls.hpp"

namespace conedist::detail {

/// The cone span(lines) + cone(rays) of a Frame. The rows belong to someone else.
struct GramFrame {
  [[nodiscard]] Index count() const { return static_cast<Index>(rows.size()); }
  /// The sum of weights[k] times unit generator chosen[k].
  [[nodiscard]] Vector combination(const Indices& chosen, const std::vector<double>& weights) const;

  std::vector<const double*> rows;  // the lines first
  std::vector<double> scale;        // makes a row unit
  Grid<double> gram;                // as from inner_products
  Index lines = 0;
  Index dim = 0;
  /// At most dist(0, conv rays), as in a Frame; 0 if it is not known.
  double depth = 0;
  /// Every unit vector of the cone that this one stands for is within this angle of it.
  double slack = 0;
};

/// From unit rows, which outlive it.
GramFrame gram_frame_of(const Matrix& lines, const Matrix& rays);

/// out[i][j] is the inner product of a's unit generator i and b's j, to within product_error.
/// Padded with zeros, also to a multiple of four rows.
void inner_products(const GramFrame& a, const GramFrame& b, Grid<double>& out);

/// Gram arithmetic is the first choice for cones of at least this depth.
constexpr double kLeastDepth = 1e-3;

/// The frame without the rays that the others generate; or with no rays, if it is less deep than
/// kLeastDepth. It has no lines.
void reduce_to_extreme_rays(GramFrame& frame);

}  // namespace conedist::detail
