// The dual of each kind of cone, and the two descriptions of a polyhedral one.
#include <string>
#include <utility>

#include "base/complement.hpp"
#include "base/limits.hpp"
#include "conedist/conedist.hpp"
#include "cones/inequalities.hpp"
#include "cones/revolution.hpp"
#include "cones/subspace.hpp"
#include "frames/conditioning.hpp"

namespace conedist {
namespace detail {

namespace {

/// Polyhedral::condition() gives up on a large cone with many lines. A conversion has their frame.
double condition_at_length(const Polyhedral& cone) {
  const double quick = cone.condition();
  return quick < kWorstCondition ? quick
                                 : condition_number(cone.generators(), cone.lines_and_rays());
}

}  // namespace

ListedDual list_dual(const Polyhedral& cone, ConversionLimits limits) {
  const auto found = dual_generators(cone.doubles(), cone.lines_and_rays(), limits);
  if (!found || found->rows.rows() == 0) return {nullptr, !found};
  ListedDual listed{polyhedral_of(found->rows), false,
                    found->moved * condition_at_length(cone) + found->pruned, found->error};
  if (listed.cone->condition() >= kWorstCondition) {
    listed.moved += std::exchange(listed.error, 0) * condition_at_length(*listed.cone);
  }
  // Rays that cancel but for their last digits would be taken for a line, and nothing bounds that.
  if (listed.cone->lines_and_rays().lines.rows() != found->lines) listed.moved = kPi;
  return listed;
}

double ListedDual::slack() const { return cone ? moved + error * cone->condition() : 0; }

}  // namespace detail

namespace {

using detail::Inequalities;
using detail::Matrix;
using detail::Polyhedral;
using detail::Revolution;
using detail::Subspace;

[[noreturn]] void refuse_whole_space() {
  detail::fail(ErrorCode::only_origin,
               "the cone is the whole space, so its dual holds only the origin");
}

/// Null if the dual is {0}.
std::shared_ptr<const Polyhedral> listed_or_refused(const Polyhedral& cone,
                                                    const std::string& what) {
  const detail::ListedDual& listed = cone.listed_dual();
  if (listed.too_large) {
    detail::fail(ErrorCode::size_limit,
                 "the cone's " + what + " cannot be listed: " + detail::past_conversion_limits());
  }
  return listed.cone;
}

Cone with_normals(std::shared_ptr<const Polyhedral> normals, detail::Int dim) {
  auto cone = std::make_shared<Inequalities>(std::move(normals), dim);
  if (cone->is_origin()) refuse_whole_space();
  return Cone(std::move(cone));
}

/// A revolution cone is polyhedral if it is a ray, or lies in a plane.
Matrix generators_of(const Revolution& cone) {
  if (cone.half_angle() == 0) return cone.definition();
  if (cone.dim() > 2) {
    detail::fail(ErrorCode::invalid_argument,
                 "a revolution cone is round, so it has no finite description");
  }
  const detail::Vector side = detail::normal_to(cone.definition());
  return detail::stacked(detail::as_row(cone.turned(side, cone.half_angle())),
                         detail::as_row(cone.turned(-side, cone.half_angle())));
}

}  // namespace

Cone Cone::dual() const {
  const detail::Int n = shape_->dim();
  if (const auto* cone = shape_->as<Inequalities>()) {
    if (!cone->normals()) refuse_whole_space();
    return Cone(cone->normals());
  }
  if (const auto* cone = shape_->as<Subspace>()) {
    if (cone->basis().rows() == n) refuse_whole_space();
    return Cone(std::make_shared<Subspace>(detail::complement(cone->basis())));
  }
  if (const auto* cone = shape_->as<Revolution>()) {
    const double half_angle = detail::kRightAngle - cone->half_angle();
    if (half_angle == detail::kRightAngle) {
      return with_normals(detail::polyhedral_of(cone->definition()), n);
    }
    return Cone(std::make_shared<Revolution>(cone->axis(), half_angle));
  }
  return with_normals(std::dynamic_pointer_cast<const Polyhedral>(shape_), n);
}

Cone Cone::to_generators() const {
  if (const auto* cone = shape_->as<Subspace>()) {
    return Cone(std::shared_ptr<const Polyhedral>(shape_, &cone->polyhedral()));
  }
  if (const auto* cone = shape_->as<Revolution>()) {
    return Cone(detail::polyhedral_of(generators_of(*cone)));
  }
  const auto* cone = shape_->as<Inequalities>();
  if (cone == nullptr) return *this;
  if (!cone->normals()) {
    const Matrix none(0, cone->dim());
    return Cone(detail::polyhedral_of(detail::with_lines(none, detail::complement(none))));
  }
  auto rays = listed_or_refused(*cone->normals(), "extreme rays");
  if (!rays)
    detail::fail(ErrorCode::only_origin, "only the origin meets all the constraints exactly");
  return Cone(std::move(rays));
}

Cone Cone::to_inequalities() const {
  if (shape_->as<Inequalities>() != nullptr) return *this;
  const Cone generated = to_generators();
  const auto& cone = dynamic_cast<const Polyhedral&>(generated.shape());
  return with_normals(listed_or_refused(cone, "facets"), cone.dim());
}

}  // namespace conedist
