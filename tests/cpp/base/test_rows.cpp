// The operations on rows, against Eigen's own expressions.
#include <algorithm>
#include <cmath>

#include "base/linalg.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

detail::Matrix normal_entries(int count, int dim) {
  Random random(1);
  detail::Matrix rows(count, dim);
  std::generate_n(rows.data(), rows.size(), [&] { return random.normal(); });
  return rows;
}

TEST(rows, a_view_is_read_with_its_stride) {
  const detail::Matrix whole = normal_entries(5, 9);
  const detail::MatrixView view = whole.leftCols(4);
  const detail::Matrix part = view;
  CHECK(view.outerStride() == 9);
  CHECK(detail::copy_of(view) == part);
  CHECK(detail::rows_at(view, {0, 1, 2, 3, 4}) == part);
  CHECK(detail::stacked(view.topRows(2), view.bottomRows(3)) == part);
  CHECK(detail::side_by_side(view, whole.rightCols(5)) == whole);
  CHECK(detail::opposite_rows(view) == -part);
  CHECK_NEAR((detail::row_lengths(view) - part.rowwise().norm()).norm(), 0, 1e-14);
}

TEST(rows, resizing_keeps_the_corner_and_adds_zeros) {
  const detail::Matrix rows = normal_entries(3, 4);
  detail::Matrix expected = detail::Matrix::Zero(5, 2);
  expected.topRows(3) = rows.leftCols(2);
  CHECK(detail::resized(rows, 5, 2) == expected);
  CHECK(detail::resized(detail::Matrix(0, 0), 2, 3) == detail::Matrix::Zero(2, 3));
  CHECK(detail::resized(rows, 0, 4).size() == 0);
}

TEST(rows, a_careful_length_neither_overflows_nor_underflows) {
  for (const int exponent : {-1070, -600, 0, 600, 1020}) {
    detail::Vector x(2);
    x << std::ldexp(3.0, exponent), std::ldexp(-4.0, exponent);
    CHECK(detail::careful_length(x) == std::ldexp(5.0, exponent));
  }
  CHECK(detail::careful_length(detail::Vector::Zero(3)) == 0);
  CHECK(std::isinf(detail::careful_length(detail::Vector::Constant(2, detail::kInfinity))));
}

}  // namespace
}  // namespace conedist::testing
