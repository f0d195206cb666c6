// Angles of π/2 and more, where the problem is convex.
//
// Θ > π/2 exactly when some u in P has H'u <= -1, and then cos Θ = -1 / |u| for the shortest such
// u. Dually, any c in conv{h_j} gives cos Θ >= -|Proj_P(-c)|. Both ends are computed from those
// two facts, so neither rests on the solver's having converged.
#include <algorithm>
#include <cmath>
#include <functional>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "bracket/allowances.hpp"
#include "frames/frame.hpp"
#include "local/coordinate_steps.hpp"

namespace conedist::detail {
namespace {

/// Calls `solve` on growing subsets of Q's generators. It returns a point u, or nothing to stop;
/// the generators that are nearer to u than all of the subset then join it.
void on_growing_subsets(const Pair& pair, const std::function<Vector(const Matrix&)>& solve) {
  Indices chosen = largest_first(dots(pair.h, pair.bracket.u()), kFirstObtuseBatch);
  while (static_cast<Int>(chosen.size()) <= kMostObtuseGenerators) {
    const Vector u = solve(rows_at(pair.h, chosen));
    if (u.size() == 0) return;
    const Vector heights = dots(pair.h, u);
    double level = -kInfinity;
    for (const Int j : chosen) level = std::max(level, heights[j] + kRankTolerance);
    const Int above = (heights.array() > level).count();
    if (above == 0) return;
    for (const Int j : largest_first(heights, std::min(above, kObtuseBatch))) chosen.push_back(j);
  }
}

void cap_from_hull(Pair& pair, const Matrix& h, const Vector& multipliers) {
  const Vector weights = positive_part(multipliers);
  if (!(weights.sum() > 0)) return;
  ++pair.bracket.work.projections;
  pair.onto_p.solve(-combination(h, weights / weights.sum()));
  if (!pair.onto_p.converged()) return;
  pair.bracket.allow_for(0, pair.onto_p.unresolved());
  // The projection takes a generator within kRankTolerance of its support for dependent. And c is a
  // sum of so many rows, whose length is one over so many dimensions.
  const double error = kRankTolerance + dot_error(h.rows() + h.cols());
  pair.bracket.cap(obtuse_angle_of(pair.onto_p.length() + error));
}

/// Least squares over the given rows and one slack for each of the last `slacks` coordinates.
struct SlackSystem {
  SlackSystem(const Matrix& top, Int slacks) {
    checkpoint(top.size());
    rows = resized(top, top.rows() + slacks, top.cols());
    for (Int k = 1; k <= slacks; ++k) rows(rows.rows() - k, rows.cols() - k) = 1;
    checkpoint(top.size());
  }

  /// Call once the rows are final. Rows of rounding noise stay short, and are never used.
  Nnls solver() {
    scale = inverse_lengths(rows, 1);
    return Nnls(rows, &scale);
  }

  [[nodiscard]] Vector point(const Nnls& solved, const Matrix& generators) const {
    return combination(generators, entrywise_product(solved.all_weights(), scale));
  }

  Matrix rows;
  Vector scale;
};

/// Minimises |Gx|² + ω²|H'Gx + s + b|² over x, s >= 0. The method of multipliers moves b from 1
/// until H'Gx + s = -1 holds.
Vector shortest_separator(Pair& pair, const Matrix& h, const Matrix& products, Vector best) {
  const Int n = h.cols();
  const Int q = h.rows();
  for (const double omega : {1e3, 1e5, 1e7}) {
    SlackSystem system(side_by_side(pair.g, Matrix(omega * products)), q);
    Nnls solver = system.solver();
    Vector target = Vector::Zero(n + q);
    std::fill_n(&target[n], q, -omega);
    for (int round = 0; round < 4; ++round) {
      solver.solve(target);
      const Vector found = system.point(solver, pair.g);
      if (found.norm() == 0) break;
      const Vector u = pair.into_p(found);
      const double height = dots(h, u).maxCoeff();
      if (height < dots(h, best).maxCoeff()) best = u;
      pair.evaluate(u);
      cap_from_hull(pair, h, -vector_of(&solver.residual()[n], q));
      if (std::cos(pair.bracket.upper()) > height - 1e-11) return best;
      for (Int j = n; j < n + q; ++j) target[j] = solver.residual()[j] - omega;
    }
  }
  return best;
}

/// The unit weights of the shortest combination of the rows; for many rows, only if that is zero.
Vector least_seen(const Matrix& rows) {
  if (rows.rows() <= kLargestSpectrum) return weakest_combination(rows);
  const Matrix seen = orthonormal_basis(transposed(rows));
  return seen.rows() < rows.rows() ? normal_to(seen) : axis_vector(rows.rows(), 0);
}

}  // namespace

void solve_obtuse(Pair& pair) {
  cap_from_hull(pair, pair.h, Vector::Ones(pair.h.rows()));
  const auto not_obtuse = [&] {
    return pair.bracket.upper() <= kRightAngle + 4 * (kRankTolerance + dot_error(pair.h.size()));
  };
  if (not_obtuse()) return;
  on_growing_subsets(pair, [&](const Matrix& h) -> Vector {
    // Farkas: either H'Gx + s = -1 has a solution, or the residual gives a c in the dual of P.
    const Matrix products = cross(pair.g, h);
    SlackSystem system(products, h.rows());
    Nnls solver = system.solver();
    solver.solve(Vector::Constant(h.rows(), -1));
    if (solver.residual().norm() > 0.5) {  // when it is not zero, it is at least 1
      cap_from_hull(pair, h, -solver.residual());
      return {};
    }
    const Vector u = pair.into_p(system.point(solver, pair.g));
    pair.evaluate(u);
    return shortest_separator(pair, h, products, u);
  });
}

// With u = La + Rx for the lines L and rays R of P, look for H'u + s = 0 with x, s >= 0. Either
// x and s can be scaled to sum to 1, or both vanish and La is orthogonal to all of Q.
void find_right_angle(Pair& pair) {
  const Frame frame = frame_of(pair.g);
  if (frame.lines.rows() > 0) {
    const Vector weights = least_seen(cross(frame.lines, pair.h));
    pair.evaluate(pair.into_p(combination(frame.lines, weights)));
    if (pair.bracket.lower() >= kRightAngle - kRankTolerance) return;
  }
  const Matrix generators = with_lines(frame.rays, frame.lines);
  on_growing_subsets(pair, [&](const Matrix& h) -> Vector {
    const Int q = h.rows();
    const Matrix sums = Matrix::Zero(generators.rows(), 1);
    SlackSystem system(side_by_side(sums, cross(generators, h)), q);
    for (Int i = 0; i < system.rows.rows(); ++i) {
      if (i < frame.rays.rows() || i >= generators.rows()) system.rows(i, 0) = 1;
    }
    Nnls solver = system.solver();
    solver.solve(axis_vector(1 + q, 0));
    const Vector found = system.point(solver, generators);
    if (found.norm() == 0) return {};
    Vector u = pair.into_p(found);
    ascend(pair, u);  // a near miss is a good start
    return solver.residual().norm() < 1e-9 ? u : Vector();
  });
}

}  // namespace conedist::detail
