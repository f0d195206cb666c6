#include <algorithm>
#include <cmath>

#include "closed_form/closed_form.hpp"

namespace conedist::detail {
namespace {

// The cosines of the principal angles are the singular values of UV', and the sines those of
// U - UV'V. Each is used where it is the smaller, and so the more accurate.
Bracket largest_angle(const Subspace& p, const Subspace& q, bool witness) {
  constexpr double kResolved = 1e-4;  // the least cos² and sin² that eigenvalues give to 1e-13
  const Index rank = p.basis().rows();
  Bracket bracket;
  if (rank > q.basis().rows()) {
    bracket.lower = kRightAngle;
    bracket.upper = kRightAngle + kEpsilon;
    if (witness) {
      const Matrix seen = orthonormal_basis(cross(q.basis(), p.basis()), 0);
      bracket.u = combination(p.basis(), normal_to(seen));
      bracket.v = q.probe();
    }
    return bracket;
  }
  const Matrix cosines = cross(p.basis(), q.basis());
  const double least = eigenvalues(cross(cosines, cosines))[0];
  const double error = static_cast<double>(rank) * formula_error(p.dim());
  const auto farthest = [&] {
    const Vector weights = least < 0.5 ? weakest_combination(cosines)
                                       : strongest_combination(without_span(p.basis(), q.basis()));
    return attained_at(combination(p.basis(), weights).normalized(), q);
  };
  if (least > kResolved && least < 1 - kResolved) {
    if (witness) bracket = farthest();
    bracket.lower = std::acos(std::sqrt(least));
    bracket.upper = bracket.lower + error / std::sqrt(least * (1 - least));
  } else if (least > 0.5 && p.basis().rows() == q.basis().rows() && p.basis() == q.basis()) {
    bracket = contained(p);
  } else {
    bracket = farthest();
    bracket.upper = bracket.lower + error;
  }
  bracket.cap(kRightAngle + kEpsilon);
  return bracket;
}

}  // namespace

// For equal dimensions the angle is symmetric. It is computed in one order for both directions, so
// that they have the same bits and a distance needs only one.
Bracket between_subspaces(const Subspace& p, const Subspace& q, bool witness) {
  const Matrix& a = p.basis();
  const Matrix& b = q.basis();
  if (a.rows() != b.rows() ||
      !std::lexicographical_compare(b.data(), b.data() + b.size(), a.data(), a.data() + a.size())) {
    return largest_angle(p, q, witness);
  }
  Bracket bracket = largest_angle(q, p, false);
  if (witness) {
    Bracket own = largest_angle(p, q, true);
    bracket.u = std::move(own.u);
    bracket.v = std::move(own.v);
  }
  return bracket;
}

}  // namespace conedist::detail
