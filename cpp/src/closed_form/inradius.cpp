// Θ(Rev(φ, b), Q) for b in Q. If Q holds Rev(d, b), then Θ <= max(0, φ - d). The largest such d is
// the angle from b to the nearest facet of Q, and turning b across that facet attains the bound.
// Finding it from generators is NP-hard: where the facets are too many to list, the bracket comes
// from a local search and an inscribed cross-polytope.
#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "closed_form/closed_form.hpp"
#include "frames/frame.hpp"

namespace conedist::detail {
namespace {

class InradiusSearch {
 public:
  InradiusSearch(const Revolution& p, const Matrix& h, Bracket& bracket)
      : p_(p), onto_q_(h), bracket_(bracket) {}

  /// Turns the axis toward a direction, and then again and again away from Q.
  void climb(Vector toward) {
    double angle = -1;
    for (int step = 0; step < 50; ++step) {
      const Vector u = p_.turned(toward, p_.half_angle());
      const Nearest found = project(u);
      if (!(found.angle > std::max(angle, 0.0) + 1e-13)) return;
      angle = found.angle;
      toward = onto_q_.residual();
      if (onto_q_.converged()) bracket_.raise(u, found);
    }
  }

  void cap_by_depth(double depth) {
    bracket_.cap(std::max(0.0, p_.half_angle() - depth) + formula_error(p_.dim()));
  }

  /// If Q holds b ± t_k e_k for an orthonormal basis e_k of the tangent space, it holds their hull,
  /// whose inscribed ball has radius (Σ 1 / t_k²)^(-1/2).
  void search(const Request& request) {
    const Int n = p_.dim();
    const Matrix tangents =
        orthonormal_basis(without_span(axes_from(0, n), as_row(p_.axis())), 1e-8);
    Vector inverse_reach = Vector::Zero(2 * tangents.rows());
    const auto direction = [&](Int k) -> Vector {
      return row_of(tangents, k / 2) * (k % 2 == 0 ? 1.0 : -1.0);
    };
    for (Int k = 0; k < inverse_reach.size(); ++k) inverse_reach[k] = 1 / reach(direction(k));
    Vector nearer(tangents.rows());
    for (Int k = 0; k < nearer.size(); ++k) {
      nearer[k] = std::max(inverse_reach[2 * k], inverse_reach[2 * k + 1]);
    }
    cap_by_depth(std::atan(1 / nearer.norm()) - inscribed_error());
    for (const Int k : largest_first(inverse_reach, kFacetStarts)) {
      if (bracket_.closed(request)) return;
      // From outside Q, the residual is the normal of a near face, even if P does not reach it.
      project(p_.turned(direction(k), std::atan(1 / inverse_reach[k]) + 0.01));
      climb(onto_q_.residual());
    }
  }

 private:
  Nearest project(const Vector& u) {
    ++bracket_.work.projections;
    return nearest_in(onto_q_, u);
  }

  /// A unit vertex may lie outside Q by some η. So a unit normal f of Q has <f, b + t e> >= -η / c,
  /// where c is the cosine of the vertex to b, and its facet is at most η / c nearer to b than the
  /// hull's are. The bisection keeps c above the sine of its last step.
  [[nodiscard]] double inscribed_error() const {
    const double outside = kRankTolerance + formula_error(p_.dim()) +
                           std::max(rounding_, kGeneratorError * kWellConditioned);
    return outside / std::sin(std::ldexp(kRightAngle, -kReachBisections));
  }

  /// A t with b + t e in Q, not far below the largest.
  double reach(const Vector& e) {
    double low = 0;
    double high = kRightAngle;
    for (int step = 0; step < kReachBisections; ++step) {
      const double middle = (low + high) / 2;
      const Nearest found = project(p_.turned(e, middle));
      const bool inside = found.angle <= kRankTolerance;
      if (inside) rounding_ = std::max(rounding_, found.rounding);
      (inside ? low : high) = middle;
    }
    return std::tan(low);
  }

  const Revolution& p_;
  Nnls onto_q_;
  Bracket& bracket_;
  double rounding_ = 0;  // the largest of any vertex
};

}  // namespace

// The angle from b to the hyperplane of a unit normal f is arcsin <f, b>. Its sine is lowered by
// the error of f, by that of the product, and by those of the two lengths.
Vector cap_by_nearest_facet(const Revolution& p, const Polyhedral& normals, double slack,
                            Bracket& bracket) {
  Int nearest = 0;
  const double sine =
      entrywise_product(dots(normals.doubles(), p.axis()), normals.scale()).minCoeff(&nearest);
  const double depth = std::asin(std::clamp(sine - slack - 2 * dot_error(p.dim()), -1.0, 1.0));
  if (depth > 0) bracket.cap(std::max(0.0, p.half_angle() - depth) + formula_error(p.dim()));
  return normals.generator(nearest);
}

void solve_by_inradius(const Revolution& p, const Polyhedral& q, const Request& request,
                       Bracket& bracket) {
  const Matrix h = q.generators();
  InradiusSearch inradius(p, h, bracket);
  const Matrix span = orthonormal_basis(h);
  if (span.rows() < p.dim()) {
    inradius.climb(normal_to(span));
    return;
  }
  const auto take = [&](const ListedDual& facets) {
    if (facets.cone) {
      inradius.climb(-cap_by_nearest_facet(p, *facets.cone, facets.moved + facets.error, bracket));
    } else if (!facets.too_large) {
      inradius.cap_by_depth(kRightAngle);  // Q is the whole space
    }
    return !facets.too_large;
  };
  const bool listed = take(q.briefly_listed_dual());
  if (!bracket.closed(request)) inradius.search(request);
  if (listed || bracket.closed(request)) return;
  const Method method = request.options.method;
  if (method == Method::automatic && take(q.listed_dual())) return;
  if (method == Method::global && take(list_dual(q, kGlobalConversion))) return;
  bracket.stop(method == Method::global ? Status::size_limit : Status::budget);
}

}  // namespace conedist::detail
