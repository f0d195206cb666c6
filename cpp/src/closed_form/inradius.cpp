// Θ(Rev(φ, b), Q) for b in Q. If Q holds Rev(d, b), then Θ <= max(0, φ - d). The largest such d is
// the angle from b to the nearest facet of Q, and turning b across that facet attains the bound.
// Finding it from generators is NP-hard: where the facets are too many to list, the bracket comes
// from a local search and an inscribed cross-polytope.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.hpp"
#include "closed_form/closed_form.hpp"
#include "cones/frame.hpp"

namespace conedist::detail {
namespace {

/// Multiplications that listing the facets may take.
constexpr double kAutomaticWork = 2e8;
constexpr double kGlobalWork = 1e11;
constexpr Index kMostRays = 4000;
constexpr Index kFacetStarts = 16;

/// The next subset of {0, ..., count - 1} in lexicographic order; false after the last.
bool advance(Indices& subset, Index count) {
  for (auto at = subset.rbegin(); at != subset.rend(); ++at) {
    if (++*at < count - (at - subset.rbegin())) {
      std::iota(at.base(), subset.end(), *at + 1);
      return true;
    }
  }
  return false;
}

double listing_work(Index count, Index n) {
  if (count == n) return 0;
  double subsets = 1;
  for (Index k = 1; k < n; ++k)
    subsets *= static_cast<double>(count - k + 1) / static_cast<double>(k);
  return subsets * static_cast<double>(200 + n * (n * n + count));
}

struct Facet {
  Vector inward;
  /// At most the least <w, b> over the unit inward normals w.
  double sine = kInfinity;
};

/// The rays span their space. A hyperplane through n - 1 of them counts as a facet unless a ray is
/// clearly beyond it: a false facet only loosens the bound, while a missed one would break it.
Facet nearest_facet(const Matrix& rays, const Vector& b) {
  const Index n = rays.cols();
  Facet nearest;
  const auto consider = [&](const Vector& inward, double error) {
    if (inward.dot(b) - error < nearest.sine) nearest = {inward, inward.dot(b) - error};
  };
  if (rays.rows() == n) {
    const Matrix normals = inverse(rays).transpose();
    const double error = dot_error(n) * static_cast<double>(n) * normals.norm();
    for (Index j = 0; j < n; ++j) consider(normals.row(j).normalized(), error);
    return nearest;
  }
  Indices subset(n - 1);
  std::iota(subset.begin(), subset.end(), 0);
  Matrix basis(n - 1, n);
  do {
    checkpoint();
    double least_height = 1;
    for (Index k = 0; k < n - 1 && least_height > kRankTolerance; ++k) {
      Vector next = rays.row(subset[k]);
      orthogonalise(basis.topRows(k), next);
      least_height = std::min(least_height, next.norm());
      basis.row(k) = next.normalized();
    }
    if (least_height <= kRankTolerance) continue;
    const Vector normal = normal_to(basis);
    const Vector heights = dots(rays, normal);
    const double error = 16 * dot_error(n) * static_cast<double>(n) / least_height;
    if (heights.minCoeff() >= -error) consider(normal, error);
    if (heights.maxCoeff() <= error) consider(-normal, error);
  } while (advance(subset, rays.rows()));
  return nearest;
}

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
    const Index n = p_.dim();
    const Matrix tangents =
        orthonormal_basis(without_span(Matrix::Identity(n, n), p_.axis().transpose()), 1e-8);
    Vector inverse_reach = Vector::Zero(2 * tangents.rows());
    const auto direction = [&](Index k) -> Vector {
      return tangents.row(k / 2) * (k % 2 == 0 ? 1.0 : -1.0);
    };
    for (Index k = 0; k < inverse_reach.size(); ++k) inverse_reach[k] = 1 / reach(direction(k));
    const Eigen::Map<const Matrix> sides(inverse_reach.data(), tangents.rows(), 2);
    cap_by_depth(std::atan(1 / sides.rowwise().maxCoeff().norm()) - 1e-9);
    for (const Index k : largest_first(inverse_reach, kFacetStarts)) {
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

  /// A t with b + t e in Q, not far below the largest.
  double reach(const Vector& e) {
    double low = 0;
    double high = kRightAngle;
    for (int step = 0; step < 10; ++step) {
      const double middle = (low + high) / 2;
      (project(p_.turned(e, middle)).angle <= kRankTolerance ? low : high) = middle;
    }
    return std::tan(low);
  }

  const Revolution& p_;
  Nnls onto_q_;
  Bracket& bracket_;
};

}  // namespace

void solve_by_inradius(const Revolution& p, const Matrix& h, const Request& request,
                       Bracket& bracket) {
  const Index n = p.dim();
  InradiusSearch inradius(p, h, bracket);
  const Matrix span = orthonormal_basis(h);
  if (span.rows() < n) {
    inradius.climb(normal_to(span));
    return;
  }
  const Frame frame = frame_of(h, 1e-9);
  if (frame.lines.rows() == n) {
    inradius.cap_by_depth(kRightAngle);
    return;
  }
  const bool global = request.options.method == Method::global;
  const Matrix across = orthonormal_basis(frame.rays, 1e-9);
  const auto rays = across.rows() + frame.lines.rows() == n
                        ? extreme_rays(cross(frame.rays, across), kMostRays)
                        : std::nullopt;
  if (rays && listing_work(rays->rows(), rays->cols()) <= (global ? kGlobalWork : kAutomaticWork)) {
    const Facet facet = nearest_facet(*rays, dots(across, p.axis()));
    if (facet.inward.size() > 0) {
      inradius.cap_by_depth(std::asin(std::clamp(facet.sine, 0.0, 1.0)));
      inradius.climb(-combination(across, facet.inward));
    }
  } else {
    bracket.status = global ? Status::size_limit : Status::budget;
  }
  if (!bracket.closed(request)) inradius.search(request);
}

}  // namespace conedist::detail
