// Frames for the sweeps, of cones that hold a line, or nearly, or are large.
//
// Where rays nearly cancel, unit vectors need huge weights and proofs huge multipliers. The
// direction that is left when they cancel cures both: it joins Q as a ray, and P is cut there.
#pragma once

#include <vector>

#include "bracket/bracket.hpp"
#include "frames/frame.hpp"
#include "local/gram_pair.hpp"

namespace conedist::detail {

/// How far a cone may reach beyond its frame. The generators that are left out lie within
/// kNegligibleRay of the lines or of the other rays, and a unit vector has weights that sum to at
/// most 1 / depth on the rays, and about 1 on the lines.
inline double dropping_slack(const Frame& frame) { return kNegligibleRay * (1 + 1 / frame.depth); }
/// How far a frame may reach beyond its cone: each ray has been projected and scaled, which moves
/// it by a few roundings, and again the weights sum to at most 1 / depth.
inline double rounding_slack(const Frame& frame) { return 16 * kEpsilon / frame.depth; }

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
