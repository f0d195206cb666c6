// The rays that the sweeps get, for cones that hold a line, or nearly, or are large.
//
// Where rays nearly cancel, unit vectors need huge weights and proofs huge multipliers. The
// direction that is left when they cancel cures both: it joins Q as a ray, and P is cut there.
#pragma once

#include <optional>
#include <vector>

#include "bracket/bracket.hpp"
#include "frames/frame.hpp"
#include "local/gram_pair.hpp"

namespace conedist::detail {

/// How far a cone may reach beyond the parts of its frame. The generators within kNegligibleRay of
/// the lines are left out. The rest of this is what Parts may lose by dropping and mixing rays.
inline double dropping_slack(const Frame& frame) { return kNegligibleRay * (1 + 1 / frame.depth); }
/// How far a frame may reach beyond its cone. Taking the lines out of a generator moves it by
/// kGeneratorError in each of two passes, and scaling what is left magnifies that. The weights of a
/// unit vector sum to at most 1 / depth.
inline double rounding_slack(const Frame& frame) {
  return 2 * kGeneratorError / (frame.shortest * frame.depth);
}

/// How a cone that must be covered, as P must, is made ready for the sweeps. A certificate states
/// the same steps.
struct Cover {
  /// The rays that are not dropped, by their numbers and themselves.
  Indices kept;
  Matrix rays;
  /// If it is cut: the weights of the mixture that takes the place of one of its rays in each part.
  Vector mixture{};
  std::vector<Cover> parts{};
};
/// The same for a cone of which any part will do, as for Q.
struct Target {
  Indices kept;
  /// The weights, on the kept rays, of each ray that is added.
  Matrix added;
  Matrix rays;
};

/// For the rays of a frame that knows its depth. Nothing, if they are too many for the sweeps.
std::optional<Cover> cover_of(const Frame& cone, bool may_cut);
std::optional<Target> target_of(const Frame& cone, bool may_add);
/// The weights of mixtures that nearly cancel, one a row: of opposite pairs, and of the point of
/// the hull that is nearest to the origin, if that is within `depth`.
Matrix cancellations(const Matrix& rays, double depth);

class Parts {
 public:
  /// Takes the extreme rays of both cones, and cuts P until its parts are deep or too many. Returns
  /// their number; or 0 if the slack drowns a proof, or if the rays are too many, which it tells
  /// the bracket.
  Int divide(const Frame& p, const Frame& q, double slack, Bracket& bracket);
  /// A part with Q, or with the dual of Q. It is valid until the next call.
  GramPair pair(Int number, bool dual);

 private:
  std::vector<Frame> parts_;
  Frame whole_q_;
  GramCone p_, q_;
  CrossGram products_;
};

}  // namespace conedist::detail
