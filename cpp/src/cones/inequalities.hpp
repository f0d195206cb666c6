// The cone K = {v : <f, v> >= 0 for all normals f}. It is the dual of the cone D that the normals
// generate, so by Moreau's decomposition Proj_K u = u + Proj_D(-u), and no ray of K is needed.
// An equality is two opposite normals.
#pragma once

#include <memory>
#include <optional>

#include "cones/polyhedral.hpp"

namespace conedist::detail {

class Inequalities final : public Shape {
 public:
  /// With no normals it is the whole space.
  Inequalities(std::shared_ptr<const Polyhedral> normals, Int dim);
  /// The dual of a cone that outlives it.
  explicit Inequalities(const Polyhedral& normals);

  /// Throws std::length_error for a u of the polar cone, if the rays are too many to list.
  [[nodiscard]] Nearest nearest(const Vector& u) const override;
  [[nodiscard]] Nearest nearest_or_bound(const Vector& u) const override;
  /// The same, but it never asks for the rays.
  [[nodiscard]] Nearest nearest_without_rays(const Vector& u) const;
  [[nodiscard]] Vector project(const Vector& u) const override;
  [[nodiscard]] Vector probe() const override { return probe_; }
  [[nodiscard]] Matrix definition() const override;
  [[nodiscard]] std::shared_ptr<const Shape> negated() const override;
  /// Duality keeps the distances between cones, so this is the condition number of D.
  [[nodiscard]] double condition() const override { return normals_ ? normals_->condition() : 1; }

  /// Whether only the origin is left. Nothing else may be asked of such an object.
  [[nodiscard]] bool is_origin() const { return probe_.size() == 0; }
  /// D, or null for the whole space.
  [[nodiscard]] const std::shared_ptr<const Polyhedral>& normals() const { return normals_; }
  /// A unit vector along a line of the cone, or an empty one.
  [[nodiscard]] const Vector& line() const;

  /// Whether it is so large that a projection takes a good part of a second, and a proof is rare.
  [[nodiscard]] bool is_large() const { return reduced() != nullptr; }
  /// The opposites of a few unit normals that `wider` lacks. Where this cone is that one with more
  /// constraints, as a knockout is, their projections onto `wider` are far from it.
  [[nodiscard]] Matrix ways_out_into(const Inequalities& wider) const;

 private:
  /// The normals that are no equalities, in coordinates of their span across the equalities.
  struct Reduced {
    Matrix space, normals;
  };
  /// Moreau's decomposition of a vector u, into its projection and a part in the polar cone.
  struct Decomposition {
    Vector inside;
    double outside;  // the length of that part
    double weight;   // the sum of its weights
    double unresolved;
  };

  /// Null unless the cone is large and has equalities.
  [[nodiscard]] const Reduced* reduced() const;
  [[nodiscard]] static Decomposition decompose(Nnls solver, const Vector& u);
  [[nodiscard]] Decomposition decompose(const Vector& u) const;
  [[nodiscard]] std::optional<Nearest> nearest_if_acute(const Vector& u) const;
  [[nodiscard]] Vector climb_toward(const Vector& u) const;

  std::shared_ptr<const Polyhedral> normals_;
  bool centred_;  // whether the mean of the normals lies inside, so that there is no equality
  Vector probe_;
  Lazy<Vector> line_;
  Lazy<Reduced> reduced_;
};

/// Throws std::length_error if to find the lines among so many normals would take too long.
void require_searchable(Int count, Int dim);

}  // namespace conedist::detail
