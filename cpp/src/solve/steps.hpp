// The order of the steps for two polyhedral cones, which is that of docs/method.md.
#pragma once

#include <optional>

#include "proof/branching.hpp"

namespace conedist::detail {

/// What the steps ask of a pair of cones. Each of these narrows the bracket, and can be stopped at
/// a checkpoint.
class Problem {
 public:
  Problem() = default;
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;
  virtual ~Problem() = default;

  /// Step 1, as far as it comes before anything else.
  virtual void scan_generators() {}
  /// Step 1, where it is put off until it is needed. Only the first call does anything.
  virtual void cap_by_residuals() {}
  /// Step 3. Only the first call does anything.
  virtual void solve_convex_case() {}
  /// Whether steps 2 and 3 can do without inner products; and then step 2.
  [[nodiscard]] virtual bool in_coordinates() const { return false; }
  virtual void climb_in_coordinates() {}

  /// P as so many parts, whose inner products with Q the other steps work on.
  struct Division {
    Int parts = 0;
    /// What the Gram cones may have moved an angle by.
    double slack = 0;
    /// So much of the tolerance is needed for the errors that the result will allow for.
    double reserve = 0;
    /// The ascent stops below this cos².
    double least_cos_squared = 0;
  };
  virtual Division divide() = 0;
  /// Valid until the next call.
  virtual GramPair part(Int number) = 0;
  /// Raises the bracket by a point of a part. Returns false if inner products can take it no
  /// further.
  virtual bool offer(const GramCone& part, const GramPoint& point) = 0;
};

/// A workspace for one thread.
class Steps {
 public:
  /// Narrows the bracket. If the time or the budget runs out, that is its reason to stop. Returns
  /// false if the problem turned an offer down.
  bool run(Problem& problem, const Request& request, Bracket& bracket, Record* record = nullptr);

 private:
  bool take_steps(Problem& problem, const Request& request, Bracket& bracket, Record* record);
  void take_steps_on_part(Problem& problem, const GramPair& pair, ProofTask& task, Record* record);

  BranchAndBound tree_;
};

}  // namespace conedist::detail
