// Alternating projections between two cones, w = Proj_Y u and u = Proj_X w, never lower <u, w>.
// While the two faces stay the same they are the power method, and Lanczos's method finds its
// limit.
#include <algorithm>
#include <utility>

#include "base/tuning.hpp"
#include "local/described.hpp"

namespace conedist::detail {
namespace {

class Projector {
 public:
  explicit Projector(const Described& cone) : by_normals_(cone.by_normals), solver_(cone.rows) {}

  Vector project(const Vector& u) {
    solver_.solve(by_normals_ ? Vector(-u) : u);
    return by_normals_ ? Vector(-solver_.residual()) : solver_.projection();
  }

  /// Onto the span of the face of the last projection.
  [[nodiscard]] Vector onto_face(const Vector& u) const {
    const Vector within = combination(solver_.basis(), dots(solver_.basis(), u));
    return by_normals_ ? Vector(u - within) : within;
  }

 private:
  bool by_normals_;
  Nnls solver_;
};

/// The unit vector of X's face that is nearest to Y's, as far as a Krylov space from u holds it.
Vector nearest_of_faces(const Projector& x, const Projector& y, Vector u) {
  const Vector start = u;
  Matrix basis(0, u.size());
  Matrix images(0, u.size());
  while (basis.rows() < kKrylovOrder) {
    checkpoint(8 * u.size() * (basis.rows() + 32));
    basis = stacked(basis, as_row(u));
    images = stacked(images, as_row(y.onto_face(u)));
    u = x.onto_face(row_of(images, images.rows() - 1));
    orthogonalise(basis, u);
    if (!(u.norm() > 1e-12)) break;
    u = x.onto_face(u.normalized());
    orthogonalise(basis, u);
    u.normalize();
  }
  const Vector best = combination(basis, strongest_combination(images));
  return best.dot(start) < 0 ? Vector(-best) : best;
}

}  // namespace

Vector approach(const Described& x, const Described& y, const Vector& start, Work& work) {
  Projector onto_x(x);
  Projector onto_y(y);
  Vector u;
  Vector w;
  double cosine = 0;
  const auto move_toward = [&](const Vector& direction) {
    work.projections += 2;
    Vector next = onto_x.project(direction.normalized());
    if (!(next.norm() > kRankTolerance)) return false;
    next.normalize();
    Vector image = onto_y.project(next);
    if (!(image.norm() > cosine + kLeastAlternationGain)) return false;
    cosine = image.norm();
    u = std::move(next);
    w = std::move(image);
    return true;
  };
  if (!move_toward(start) && !move_toward(onto_y.project(start))) return {};
  for (int step = 0; step < kMostAlternations && move_toward(w); ++step) {
    ++work.iterations;
    const Vector limit = nearest_of_faces(onto_x, onto_y, u);
    for (const double share : {1.0, 0.25, 0.05}) {
      if (move_toward(u + share * (limit - u))) break;
    }
  }
  return u;
}

}  // namespace conedist::detail
