// Θ(P, Q) in Gram arithmetic: the path for pointed cones that the screen does not settle.
#pragma once

#include "cones/polyhedral.hpp"
#include "proof/branching.hpp"
#include "search/gram_obtuse.hpp"

namespace conedist::detail {

/// A workspace for one thread.
class GramPath {
 public:
  /// Narrows the bracket on the angle of a pair of prepared frames, of which `q` is the second.
  /// Returns false if the angle is too near 0, π/2 or π to be settled here.
  bool solve(const GramPair& pair, const Polyhedral& q, const Request& request, Bracket& bracket);

  /// For the general path, which proves its angles by the same sweeps.
  BranchAndBound& tree() { return tree_; }

 private:
  bool offer(const GramPoint& point);
  void solve_convex_case();

  GramPair pair_{};
  const Polyhedral* q_ = nullptr;
  Bracket* bracket_ = nullptr;
  GramObtuse obtuse_;
  BranchAndBound tree_;
  bool convex_case_done_ = false;
};

}  // namespace conedist::detail
