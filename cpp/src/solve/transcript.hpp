// The branch and bound written down, piece by piece, for a certificate. It is a pass of its own, so
// an ordinary solve pays nothing for it. Nothing here has to be right: the verifier decides.
#pragma once

#include <optional>

#include "frames/frame.hpp"
#include "proof/branching.hpp"

namespace conedist::detail {

struct Transcript {
  Record tree;
  /// The farthest unit vector of P that was met, and its angle.
  Vector u;
  double angle = 0;
};

/// What a transcript is to prove, and with how much.
struct Claim {
  /// Θ(P, Q) <= angle + gap, unless a farther vector than u turns up and raises the angle.
  Vector u;
  double angle = 0;
  double gap = 0;
  /// Whether the angle is that to the polar of the second frame.
  bool polar = false;
  /// The most multipliers of all pieces together.
  Int most_numbers = 0;
};

/// Nothing, if the proof fails, or if the time, the budget or the room runs out.
std::optional<Transcript> transcribe(const Frame& p, const Frame& q, const Claim& claim,
                                     Options options);

}  // namespace conedist::detail
