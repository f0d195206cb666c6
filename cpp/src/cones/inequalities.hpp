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
  Inequalities(std::shared_ptr<const Polyhedral> normals, Index dim);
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

 private:
  [[nodiscard]] std::optional<Nearest> nearest_if_acute(const Vector& u) const;
  [[nodiscard]] Vector climb_toward(const Vector& u) const;

  std::shared_ptr<const Polyhedral> normals_;
  Vector probe_;
  Lazy<Vector> line_;
};

}  // namespace conedist::detail
