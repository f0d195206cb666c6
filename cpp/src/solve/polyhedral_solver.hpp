// Θ(P, Q) for two polyhedral cones: the screen, then the steps on inner products, and where those
// cannot settle it, the steps in coordinates.
#pragma once

#include <memory>
#include <optional>

#include "local/gram_obtuse.hpp"
#include "proof/screen.hpp"
#include "solve/steps.hpp"

namespace conedist::detail {

/// Solves either direction of one pair of cones, which share their products. It is a workspace:
/// each thread keeps one between calls, and `borrow` lends it.
class PolyhedralSolver {
 public:
  struct Return {
    void operator()(PolyhedralSolver* solver) const;
  };
  using Loan = std::unique_ptr<PolyhedralSolver, Return>;
  static Loan borrow();

  /// The products of the stored rows of the reduced cones may come from a batch.
  void bind(const Polyhedral& p, const Polyhedral& q, std::optional<Products<float>> products = {});
  /// A closed bracket on Θ(P, Q), or on Θ(Q, P), if the screen applies and finds one.
  std::optional<Bracket> screen(bool backward, const Request& request);
  /// Tells that the screen has failed for a direction, so that it is not run again.
  void skip_screen(bool backward) { screened_[backward ? 1 : 0] = true; }
  /// Narrows the bracket, which stays valid if a checkpoint throws.
  void solve(bool backward, const Request& request, Bracket& bracket);

 private:
  void take_reduced_cones();
  bool solve_in_gram_arithmetic(bool backward, const Request& request, Bracket& bracket);

  const Polyhedral* p_ = nullptr;
  const Polyhedral* q_ = nullptr;
  bool same_ = false;
  bool screened_[2] = {};
  std::optional<Products<float>> float_products_;
  std::optional<Products<double>> double_products_;
  std::optional<GramPair> pair_;
  Screen<float> float_screen_;
  Screen<double> double_screen_;
  CrossGram cross_gram_;
  GramObtuse obtuse_;
  Steps steps_;
  Int most_generators_ = 0;  // of any pair so far
};

}  // namespace conedist::detail
