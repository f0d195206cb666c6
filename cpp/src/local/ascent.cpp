// Local search for acute angles. sin Θ is the largest <u, w> over unit u in P and unit w in the
// polar of Q, so maximising in turn, w = u - Proj_Q u and u = Proj_P w, never lowers the angle.
// That crawls near π/2. But while the two supports stay the same it is the power method for the
// largest principal angle between the two faces, so an eigendecomposition shows where it is going.
#include <algorithm>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "local/coordinate_steps.hpp"

namespace conedist::detail {
namespace {

Indices sorted_supports(const Pair& pair) {
  Indices both = pair.onto_p.support();
  for (const Int j : pair.onto_q.support()) both.push_back(-1 - j);
  std::sort(both.begin(), both.end());
  return both;
}

/// The principal directions of P's face with respect to Q's, and their squared sines.
class Faces {
 public:
  explicit Faces(const Pair& pair) : face_(copy_of(pair.onto_p.basis())) {
    const Matrix apart = without_span(face_, pair.onto_q.basis());
    principal_ = spectrum(cross(apart, apart));
  }

  /// A step of shifted inverse iteration from u: it keeps the part along the farthest direction,
  /// and shrinks the others, the more the less it is damped.
  [[nodiscard]] Vector step(const Vector& u, double damping) const {
    const double top = principal_.values.maxCoeff();
    const double shift = damping * top;
    Vector parts = dots(principal_.vectors, dots(face_, u));
    for (Int k = 0; k < parts.size(); ++k)
      parts[k] *= shift / ((top - principal_.values[k]) + shift);
    return combination(face_, combination(principal_.vectors, parts));
  }

 private:
  Matrix face_;
  Spectrum principal_;
};

}  // namespace

void ascend(Pair& pair, Vector u) {
  double angle = pair.evaluate(u).angle;
  Vector w = pair.onto_q.residual();
  const auto climb_to = [&](const Vector& direction) {
    if (!(direction.norm() > 0)) return false;
    const Vector next = pair.into_p(direction);
    const double reached = pair.evaluate(next).angle;
    if (!(reached > angle + kLeastAscentGain)) return false;
    u = next;
    w = pair.onto_q.residual();
    angle = reached;
    return true;
  };
  Indices previous;
  double damping = 0.05;
  for (int step = 0; step < kMostAscentSteps && angle > 0 && angle < kRightAngle; ++step) {
    ++pair.bracket.work.iterations;
    if (!climb_to(w)) return;
    Indices supports = sorted_supports(pair);
    if (pair.local_maxima.count(supports) != 0) return;
    const auto face = static_cast<Int>(pair.onto_p.support().size());
    if (face > 1 && face <= kLargestSpectrum) {
      const Faces faces(pair);
      if (supports == previous && climb_to(faces.step(u, kUndamped))) {
        if (sorted_supports(pair) == supports) pair.local_maxima.insert(supports);
        if (!climb_to(w)) return;
        pair.local_maxima.erase(supports);
      } else {
        // A long step can leave the faces and end lower; then a shorter one is tried.
        while (damping < 1 && !climb_to(faces.step(u, damping))) damping *= 4;
        damping = std::clamp(damping / 3, 1e-9, 0.3);
      }
    }
    previous = std::move(supports);
  }
}

}  // namespace conedist::detail
