#include <algorithm>
#include <cmath>

#include "closed_form/closed_form.hpp"

namespace conedist::detail {
namespace {

struct PrincipalAngle {
  Vector u;
  Nearest nearest;
  double upper = 0;
};

// The cosines of the principal angles are the singular values of UV', and the sines those of
// U - UV'V. Each is used where it is the smaller, and so the more accurate.
PrincipalAngle largest_angle(const Subspace& p, const Subspace& q, bool witness) {
  const Int rank = p.basis().rows();
  if (rank > q.basis().rows()) {
    if (!witness) return {{}, {kRightAngle, {}}, kPi};
    const Matrix seen = orthonormal_basis(cross(q.basis(), p.basis()), 0);
    return {combination(p.basis(), normal_to(seen)), {kRightAngle, q.probe()}, kPi};
  }
  const Matrix cosines = cross(p.basis(), q.basis());
  const double least = eigenvalues(cross(cosines, cosines))[0];
  const bool resolved = least > kResolvedSquare && least < 1 - kResolvedSquare;
  // Each cosine is off by dot_error, and by the bases' want of orthonormality. That moves a
  // singular value by at most the rank times as much, and an error e in cos² θ is one of e / sin 2θ
  // in θ.
  double error = static_cast<double>(rank) * formula_error(p.dim());
  PrincipalAngle found;
  if (witness || !resolved) {
    const Vector weights = least < 0.5 ? weakest_combination(cosines)
                                       : strongest_combination(without_span(p.basis(), q.basis()));
    found.u = combination(p.basis(), weights).normalized();
    found.nearest = q.nearest(found.u);
  }
  if (resolved) {
    found.nearest.angle = std::acos(std::sqrt(least));
    error /= std::sqrt(least * (1 - least));
  }
  found.upper = found.nearest.angle + error;
  return found;
}

}  // namespace

// For equal dimensions the angle is symmetric. It is computed in one order for both directions, so
// that they have the same bits and a distance needs only one.
void between_subspaces(const Subspace& p, const Subspace& q, bool witness, Bracket& bracket) {
  const Matrix& a = p.basis();
  const Matrix& b = q.basis();
  if (a.rows() == b.rows() && a == b) return bracket.cap_by_definition(p);
  const bool turned =
      a.rows() == b.rows() &&
      std::lexicographical_compare(b.data(), b.data() + b.size(), a.data(), a.data() + a.size());
  PrincipalAngle found = turned ? largest_angle(q, p, false) : largest_angle(p, q, witness);
  if (turned && witness) {
    const PrincipalAngle own = largest_angle(p, q, true);
    found.u = own.u;
    found.nearest.v = own.nearest.v;
  }
  bracket.raise(found.u, found.nearest);
  bracket.cap(std::min(found.upper, kRightAngle + kEpsilon));
}

}  // namespace conedist::detail
