// Where to cut a piece on which the proof has failed.
#pragma once

#include <optional>

#include "proof/piece.hpp"

namespace conedist::detail {

/// The relaxation's stand-in for a mixture of zz' that is in the way of a proof. Variable i < p is
/// x_i.
struct Moments {
  Matrix matrix;
  /// The variables that the sweeps did not hold fixed.
  Indices swept;
  /// The x about which they ran.
  Vector centre;
};

/// A cut that tells the mixed directions apart, unless they are all the same. The penalty of a
/// hyperplane is scaled to sin² of the angle, like all else in the form.
std::optional<Cut> choose_cut(const GramCone& p, const Moments& moments, Int level, double sine);
/// The same among bisections.
std::optional<Cut> choose_edge(const GramCone& p, const Moments& moments);

}  // namespace conedist::detail
