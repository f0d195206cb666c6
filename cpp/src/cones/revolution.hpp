// Rev(φ, b): the vectors within an angle φ of the axis b.
#pragma once

#include <utility>

#include "cones/shape.hpp"

namespace conedist::detail {

class Revolution final : public Shape {
 public:
  /// On a line every such cone is a ray.
  Revolution(Vector unit_axis, double half_angle)
      : Shape(unit_axis.size()), axis_(std::move(unit_axis)), phi_(dim() == 1 ? 0 : half_angle) {}

  [[nodiscard]] Nearest nearest(const Vector& u) const override;
  [[nodiscard]] Vector probe() const override { return axis_; }
  [[nodiscard]] Matrix definition() const override { return as_row(axis_); }
  [[nodiscard]] std::shared_ptr<const Shape> negated() const override {
    return std::make_shared<Revolution>(-axis_, phi_);
  }

  [[nodiscard]] const Vector& axis() const { return axis_; }
  [[nodiscard]] double half_angle() const { return phi_; }
  /// The axis turned by an angle toward a direction, or any way if that is parallel to it.
  [[nodiscard]] Vector turned(Vector toward, double angle) const;

 private:
  Vector axis_;
  double phi_;
};

}  // namespace conedist::detail
