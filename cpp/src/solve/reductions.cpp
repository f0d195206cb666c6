#include "solve/reductions.hpp"

#include <cmath>
#include <optional>

#include "base/complement.hpp"
#include "base/limits.hpp"
#include "solve/polar_problem.hpp"
#include "solve/polyhedral_solver.hpp"

namespace conedist::detail {
namespace {

/// Two cones without the lines that both hold, which change no angle up to π/2.
struct WithoutLines {
  Matrix a, b;  // their generators; there may be none
  double error = 0;
};

std::optional<WithoutLines> without_common_lines(const Polyhedral& first,
                                                 const Polyhedral& second) {
  if (first.gram_cone() != nullptr || second.gram_cone() != nullptr) return {};
  const Frame& a = first.lines_and_rays();
  const Frame& b = second.lines_and_rays();
  if (a.lines.rows() == 0 || b.lines.rows() == 0) return {};
  const Matrix apart = orthonormal_basis(transposed(without_span(a.lines, b.lines)), 1e-10);
  const Matrix common = cross(complement(apart), transposed(a.lines));
  const Matrix b_own = orthonormal_basis(without_span(b.lines, common), 1e-6);
  if (common.rows() == 0 || b_own.rows() + common.rows() != b.lines.rows()) return {};
  // Moving the common lines by the misfit moves each cone by that times the weights of a unit
  // vector: 1 on the lines, and 1 / depth on the rays.
  const double misfit = row_lengths(without_span(common, b.lines)).norm() + kNegligibleRay;
  return WithoutLines{with_lines(a.rays, cross(apart, transposed(a.lines))),
                      with_lines(b.rays, b_own), misfit * (2 + 1 / a.depth + 1 / b.depth)};
}

}  // namespace

AngleResult between_generators(const Polyhedral& p, const Polyhedral& q, const Request& request) {
  Bracket bracket;
  within_limits(bracket, [&] {
    const PolyhedralSolver::Loan solver = PolyhedralSolver::borrow();
    solver->bind(p, q);
    solver->solve(false, request, bracket);
  });
  return bracket.result(p, q, request.options.tol);
}

AngleResult generators_to_normals(const Polyhedral& p, const Inequalities& q,
                                  const Request& request) {
  Bracket bracket;
  bracket.cap(kRightAngle);
  solve_against_normals(p, q, request, bracket);
  return bracket.result(p, q, request.options.tol);
}

// If w in Q* is far from P*, the projection of -w onto P is at least as far from Q.
AngleResult between_normals(const Inequalities& p, const Inequalities& q, const Request& request) {
  const std::optional<WithoutLines> rest = without_common_lines(*q.normals(), *p.normals());
  AngleResult found{0, kPi, Status::numerical, {}, {}, {}};
  if (!rest) {
    found = between_generators(*q.normals(), *p.normals(), request);
  } else if (rest->a.rows() == 0) {
    found.upper = 0;
  } else if (rest->b.rows() == 0) {
    found.u.assign(rest->a.data(), rest->a.data() + rest->a.cols());
  } else {
    found = between_generators(*polyhedral_of(rest->a), *polyhedral_of(rest->b), request);
  }
  if (rest) found.upper += rest->error;
  for (double& entry : found.u) entry = -entry;
  return found;
}

// N spans the dependencies among the normals that are not equalities.
std::optional<AngleResult> by_lifting(const Inequalities& p, const Polyhedral& q, double stiffness,
                                      const Request& request) {
  const Int dim = p.dim();
  const Matrix unit = p.normals()->generators();
  const Matrix across = without_span(unit, p.normals()->lines_and_rays().lines);
  Indices one_sided;
  for (Int i = 0; i < unit.rows(); ++i) {
    if (length_of(&across(i, 0), dim) > kNegligibleRay) one_sided.push_back(i);
  }
  const auto count = static_cast<Int>(one_sided.size());
  if (count > kMostLiftedNormals) return {};
  const Matrix null = complement(orthonormal_basis(transposed(rows_at(across, one_sided)), 1e-9));
  const Int more = null.rows();
  Matrix normals = resized(unit, unit.rows(), dim + more);
  for (Int k = 0; k < count; ++k) {
    for (Int j = 0; j < more; ++j) normals(one_sided[k], dim + j) = null(j, k) / stiffness;
  }
  const ListedDual rays = list_dual(*polyhedral_of(normals), kConversionLimits);
  if (!rays.cone) return {};
  const Matrix generators = resized(q.doubles(), q.count(), dim + more);
  const auto target = polyhedral_of(with_lines(generators, axes_from(dim, dim + more)));
  AngleResult found = between_generators(*rays.cone, *target, request);
  found.upper += rays.slack();
  if (!found.u.empty()) found.u.resize(dim);
  return found;
}

}  // namespace conedist::detail
