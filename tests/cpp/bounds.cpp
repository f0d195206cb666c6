#include "bounds.hpp"

#include <string>

#include "frames/frame.hpp"

namespace conedist::testing {

using detail::Int;
using detail::Matrix;

void on_every_kernel(int seeds, const std::function<void(Random&)>& test) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    for (int seed = 0; seed < seeds; ++seed) {
      note(name + ", seed " + std::to_string(seed));
      Random random(seed);
      test(random);
    }
  }
}

Matrix matrix_of(const Rows& rows) {
  Matrix matrix(rows.size(), rows[0].size());
  for (Int i = 0; i < matrix.rows(); ++i) detail::set_row(matrix, i, detail::vector_of(rows[i]));
  return matrix;
}

Rows rows_of(const Matrix& matrix) {
  Rows rows;
  for (Int i = 0; i < matrix.rows(); ++i) rows.push_back(entries_of(detail::row_of(matrix, i)));
  return rows;
}

Row entries_of(const detail::Vector& vector) {
  return {vector.data(), vector.data() + vector.size()};
}

Matrix unit_matrix(const Rows& rows) { return detail::unit_rows(matrix_of(rows)); }

wide::Points exact_units(const Matrix& rows) { return wide::units(rows_of(rows)); }

Rows turned(Random& random, const Rows& rows, int dim) {
  const int rank = static_cast<int>(rows[0].size());
  const Matrix frame = detail::orthonormal_basis(matrix_of(random.rows(rank, dim)));
  return rows_of(detail::cross(matrix_of(rows), detail::transposed(frame)));
}

std::unique_ptr<detail::Polyhedral> reduced_cone(const Rows& rows, double slack) {
  const Matrix matrix = matrix_of(rows);
  return std::make_unique<detail::Polyhedral>(
      detail::ConeRecord(matrix.data(), matrix.rows(), matrix.cols()), slack);
}

void check_bracket(double lower, double upper, wide::Number truth) {
  CHECK_AT_MOST(lower, truth + kLastDigits);
  if (upper < kHalfTurn) CHECK_AT_MOST(truth, upper);
}

namespace {

void shift_entries(detail::Grid<double>& grid, Int rows, Int columns, double shift) {
  for (Int i = 0; i < rows; ++i) {
    for (Int j = 0; j < columns; ++j) grid[i][j] += shift;
  }
}

detail::GramCone spoiled_cone(const Matrix& rays, double error) {
  detail::GramCone cone = detail::gram_cone_of(Matrix(0, rays.cols()), rays);
  cone.depth = detail::depth_along(rays, detail::nearest_in_hull(rays).direction);
  for (Int i = 0; i < cone.count(); ++i) cone.positions.push_back(i);
  shift_entries(cone.gram, cone.count(), cone.count(), -error);
  return cone;
}

}  // namespace

SpoiledPair::SpoiledPair(const Rows& p_rows, const Rows& q_rows, double error)
    : g(unit_matrix(p_rows)),
      h(unit_matrix(q_rows)),
      p(spoiled_cone(g, error)),
      q(spoiled_cone(h, error)),
      pair{&p, &q, &by_p, &by_q, error + detail::product_error<double>(p.dim) + detail::kEpsilon} {
  detail::inner_products(p, q, by_p);
  shift_entries(by_p, p.count(), q.count(), error);
  detail::transpose(by_p, p.count(), q.count(), by_q);
}

wide::Number SpoiledPair::angle_of(const detail::Weights& x) const {
  const wide::Points rays = exact_units(g);
  wide::Point u(g.cols());
  for (Int k = 0; k < x.size(); ++k) u = wide::sum(u, x.values[k], rays[x.support[k]]);
  return wide::angle_to(exact_units(h), u);
}

}  // namespace conedist::testing
