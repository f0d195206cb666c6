// The projections of many vectors on one polyhedral cone.
//
// A block of vectors shares one matrix product with the generators. Each vector then takes up to
// three stages, and ends at the first that settles it.
//
// 1. A solver in Gram arithmetic finds the support and its weights, at a cost free of the
//    dimension. That settles an angle which is not near 0 or π/2.
// 2. The weights are corrected from their residual in coordinates, which undoes the squared
//    condition number. The slopes that stage 1 left in doubt are computed from that residual.
// 3. Lawson and Hanson's method on a QR factorisation starts from that support.
//
// Without a Gram matrix, the first two stages work on a few steep generators, in rounds.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "base/tuning.hpp"
#include "cones/polyhedral.hpp"
#include "projection/block_nnls.hpp"
#include "projection/greedy_nnls.hpp"

namespace conedist::detail {

/// Vectors whose entries are near enough to 1 for their products, and what makes each unit.
struct Targets {
  const double* const* rows;
  const double* scale;
  Int count;
  /// If not null, the product of row i with the cone's stored row j, from the `cross` kernel, is
  /// products[i * row_step + j * generator_step].
  const double* products = nullptr;
  Int row_step = 0, generator_step = 0;
};

/// What is wanted of each vector. With `least` and `greatest`, only that angle among all vectors
/// since `bind` is, and those that cannot have it are passed over.
enum class Wanted : std::uint8_t { angle, weights, direction, least, greatest };

/// The projection of a unit vector.
struct Projected {
  double angle = 0;
  /// For Wanted::weights: independent unit generators, and their weights.
  Indices support;
  std::vector<double> weights;
  /// For Wanted::direction: the nearest unit vector of the cone.
  Vector direction;
};

/// A workspace for one thread. The bits of a result depend on its vector and the cone alone.
class BatchProjector {
 public:
  using Receiver = std::function<void(Int target, const Projected& found)>;

  /// The cone must outlive the projections, and have a Gram matrix if that is to be used.
  void bind(const Polyhedral& cone, bool with_gram, Wanted wanted);
  /// So many vectors at a time keep the workspace small, and the product quick.
  static Int block_size(const Polyhedral& cone);
  /// The results come in no fixed order.
  void project(const Targets& targets, const Receiver& receive);

  /// So many vectors since `bind` were passed over, and so many took stage 3.
  [[nodiscard]] Int passed_over() const { return passed_over_; }
  [[nodiscard]] Int factorised() const { return factorised_; }

 private:
  /// The lengths of a residual, and of a projection.
  struct Sides {
    double sine = 1;
    double cosine = 0;
  };
  /// A vector between two rounds.
  struct Pending {
    Int target = 0;
    Sides sides;
    Indices support;
    std::vector<double> weights;
  };

  [[nodiscard]] bool selective() const {
    return wanted_ == Wanted::least || wanted_ == Wanted::greatest;
  }
  [[nodiscard]] Int count() const { return cone_->count(); }
  [[nodiscard]] Vector unit_target(Int target) const;
  void unit_products(const double* const* rows, const double* scale, Int vectors,
                     Grid<double>& out);
  void order_targets();
  void deliver(Int target);

  // Passing over: projector_bounds.cpp
  void raise_bar(double angle);
  bool loses_at_once(Int target);
  bool loses(const Trial& trial);
  bool run_greedy(bool all_generators);
  bool has_heights();
  void heights_along(const Vector& axis);
  void heights_along_sum();

  // The stages: projector.cpp
  void project_with_gram();
  void project_greedily(Int target);
  void project_in_lanes(const Int* targets, Int vectors);
  void finish(Int target, SupportSolver& solver);
  bool settle_polar(Int target);
  std::optional<Sides> correct(Int target, SupportSolver& solver, double* residual);
  bool level_slopes_vanish(const Trial& trial, double level, double sine);
  void settle(Int target, double angle);
  void settle_by_factorisation(Int target, std::optional<double> angle = {});

  // Without a Gram matrix: projector_rounds.cpp
  void project_in_rounds(const Int* targets, Int vectors);
  void choose_working_set(const Pending& pending, double* slopes);
  void bind_working_set(Int target);
  bool improve(Pending& pending, double* slopes, bool last, double* residual);

  const Polyhedral* cone_ = nullptr;
  const Grid<double>* gram_ = nullptr;
  Wanted wanted_ = Wanted::angle;
  bool in_blocks_ = false;
  std::vector<const double*> generators_;
  double error_ = 0;  // of an inner product of unit vectors, from either kernel

  const Targets* targets_ = nullptr;
  const Receiver* receive_ = nullptr;
  Grid<double> cosines_, turned_;
  Indices order_;
  Projected found_;
  std::vector<double> residual_, corrections_, support_slopes_;
  GreedyNnls greedy_;
  BlockNnls blocks_;

  std::optional<double> best_;   // the winning angle so far
  double bar_ = 0;               // the captured part that a vector must reach to beat it
  std::vector<double> nearest_;  // each target's largest cosine
  std::optional<double> led_;    // that of the last target which went ahead of its block
  std::vector<double> heights_;  // of the generators along an axis
  double heights_error_ = 0;     // infinite if they are not all positive
  Int passed_over_ = 0, factorised_ = 0;

  std::vector<Pending> pending_;
  Indices working_;
  std::vector<const double*> starts_;
  Grid<double> slopes_, residuals_, working_gram_, working_cosines_;
};

}  // namespace conedist::detail
