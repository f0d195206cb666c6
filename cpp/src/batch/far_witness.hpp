// Lower bounds on the entries of a matrix, for a search that needs to know only that they are
// large.
#pragma once

#include <optional>

#include "local/rough_ascent.hpp"
#include "proof/screen.hpp"

namespace conedist::detail {

/// A workspace for one thread. Its products are those of the stored rows of P and Q.
class FarWitness {
 public:
  /// A computed angle may lie `tol` below Θ, so the bounds give way by that.
  FarWitness(double r, double tol) : r_(r), give_(tol + kBoundMargin) {}

  /// At most the Dis_r that would be computed, given a proved lower bound on each angle.
  [[nodiscard]] double least_distance(double forward, double backward) const;

  struct Found {
    double distance = 0;
    /// Whether the search ran to its end, and so the bound is probably the distance.
    bool settled = true;
  };
  /// Searches from so many starts in each direction, until the bound exceeds `enough`. Both cones
  /// have a Gram frame.
  Found search(const Polyhedral& p, const Polyhedral& q, Products<float> products, Int starts,
               double enough);

  /// At most the reduced angle from the generators of P to Q, which is no less than that to its
  /// span. Q has a Gram frame.
  double least_generator_angle(const Polyhedral& p, const Polyhedral& q, Products<float> products,
                               Reduction reduction);

 private:
  /// Keeps a bound below the computed value that it bounds.
  static constexpr double kBoundMargin = 1e-6;

  double r_, give_;
  RoughAscent descents_[2];
  Grid<float> c_, reduced_;
  FloatGram room_;
  std::vector<float> scale_, squares_;
};

}  // namespace conedist::detail
