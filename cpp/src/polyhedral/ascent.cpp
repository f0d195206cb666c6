// Local search for acute angles. sin Θ is the largest <u, w> over unit u in P and unit w in the
// polar of Q, so maximising in turn, w = u - Proj_Q u and u = Proj_P w, never lowers the angle.
// That crawls near π/2. But while the two supports stay the same it is the power method for the
// largest principal angle between the two faces, whose limit can be computed at once.
#include <algorithm>

#include "polyhedral/steps.hpp"

namespace conedist::detail {
namespace {

constexpr int kMostSteps = 100;
constexpr double kLeastGain = 1e-14;

Indices sorted_supports(const Pair& pair) {
  Indices both = pair.onto_p.support();
  for (const Index j : pair.onto_q.support()) both.push_back(-1 - j);
  std::sort(both.begin(), both.end());
  return both;
}

/// The unit vector in the span of P's face that is farthest from the span of Q's, on u's side.
Vector farthest_on_face(const Pair& pair, const Vector& u) {
  const Matrix face = pair.onto_p.basis();
  const Vector limit =
      combination(face, strongest_combination(without_span(face, pair.onto_q.basis())));
  return limit.dot(u) >= 0 ? limit : -limit;
}

}  // namespace

void ascend(Pair& pair, Vector u) {
  double angle = pair.evaluate(u).angle;
  Vector w = pair.onto_q.residual();
  const auto climb_to = [&](const Vector& direction) {
    const Vector next = pair.into_p(direction);
    const double reached = pair.evaluate(next).angle;
    if (!(reached > angle + kLeastGain)) return false;
    u = next;
    w = pair.onto_q.residual();
    angle = reached;
    return true;
  };
  Indices previous;
  for (int step = 0; step < kMostSteps && angle > 0 && angle < kRightAngle; ++step) {
    ++pair.bracket.work.iterations;
    if (!climb_to(w)) return;
    Indices supports = sorted_supports(pair);
    if (pair.onto_p.support().size() > 1 && (supports == previous || step % 4 == 3)) {
      // The limit may lie outside the faces; then part of the way toward it still helps.
      const Vector limit = farthest_on_face(pair, u);
      for (const double part : {1.0, 0.4, 0.1}) {
        if (climb_to(u + part * (limit - u))) break;
      }
    }
    previous = std::move(supports);
  }
}

}  // namespace conedist::detail
