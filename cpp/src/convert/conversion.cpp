#include "convert/conversion.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "base/complement.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "convert/primal_dual.hpp"
#include "exact/double_description.hpp"
#include "frames/conditioning.hpp"
#include "frames/extreme_rays.hpp"

namespace conedist::detail {
namespace {

/// The order that keeps the lists on the way short: the rows along the lines first, then
/// lexicographically.
Indices cutting_order(const Matrix& rows, const Matrix& lines) {
  const Vector off_lines = row_lengths(without_span(unit_rows(rows), lines));
  Indices order(rows.rows());
  std::iota(order.begin(), order.end(), 0);
  Matrix keys = rows;
  for (Int i = 0; i < rows.rows(); ++i) {
    set_row(keys, i, row_of(rows, i) / kernels().f64.largest(&rows(i, 0), rows.cols()));
  }
  std::sort(order.begin(), order.end(), [&](Int a, Int b) {
    const bool equality = off_lines[a] <= kNegligibleRay;
    if (equality != (off_lines[b] <= kNegligibleRay)) return equality;
    const double* first = &keys(a, 0);
    const double* second = &keys(b, 0);
    const auto [x, y] = std::mismatch(first, first + keys.cols(), second);
    return x == first + keys.cols() ? a < b : *x < *y;
  });
  return order;
}

std::vector<IntegerVector> as_normals(const Matrix& rows, const Matrix& lines, bool snap) {
  std::vector<IntegerVector> normals;
  for (const Int i : cutting_order(rows, lines)) {
    checkpoint(1000 * rows.cols());
    normals.push_back(IntegerVector::along(row_of(rows, i), snap));
  }
  return normals;
}

std::optional<DoubleDescription> cut_by(const std::vector<IntegerVector>& normals, Int dim,
                                        Int most_rays) {
  DoubleDescription description(dim, most_rays);
  for (const IntegerVector& normal : normals) {
    if (!description.add(normal)) return {};
  }
  return description;
}

/// Many normals often have few rays, and then the direct method passes through far more. The
/// other one gets `share` of the work.
template <class Direct, class FromRays>
auto by_either_method(Int count, Int dim, Cost share, const Direct& direct,
                      const FromRays& from_rays) {
  decltype(direct()) found;
  if (count > 4 * dim) {
    within_budget(kQuickConversion, [&] { found = direct(); });
    if (found) return found;
    within_budget(share, [&] { found = from_rays(); });
  }
  return found ? found : direct();
}

// A unit vector of the full list's cone has weights that sum to at most its condition number. So
// its part in the cone of the rays is no longer than that, and loses that times their slack.
void merge_split_rays(Matrix& rays, const Matrix& lines, DualGenerators& found) {
  const Matrix all = with_lines(rays, lines);
  const double condition = condition_number(all, inverse_lengths(all));
  if (!(2 * kSplitRay * condition <= kMostPruned) ||
      frame_of(unit_rows(all)).lines.rows() != lines.rows()) {
    return;
  }
  const Matrix unit = unit_rows(rays);
  const auto fewer = extreme_rows(unit, rays.rows(), kSplitRay);
  if (!fewer || static_cast<Int>(fewer->rows.size()) == rays.rows()) return;
  const double loss = fewer->slack * (lines.rows() > 0 ? condition : 1);
  if (!(loss <= kMostPruned)) return;
  rays = rows_at(unit, fewer->rows);
  found.pruned = loss;
}

std::optional<DualGenerators> exactly(const std::vector<IntegerVector>& normals, Int dim,
                                      Int most_rays) {
  const auto direct = [&]() -> std::optional<DualGenerators> {
    const auto description = cut_by(normals, dim, most_rays);
    if (!description) return {};
    Matrix rays = rounded(description->rays(), dim);
    const Matrix lines = rounded(description->lines(), dim);
    // An integer is rounded to within epsilon of itself, and a ray may be scaled once more.
    DualGenerators found{{}, kSnapError, 2 * kEpsilon, 0, lines.rows()};
    if (description->near_misses() && rays.rows() > 0 && !all_meant(normals)) {
      merge_split_rays(rays, lines, found);
    }
    found.rows = with_lines(rays, lines);
    return found;
  };
  return by_either_method(static_cast<Int>(normals.size()), dim, Budget::left() / 4, direct,
                          [&] { return primal_dual(normals, dim); });
}

// A computed inverse W has GW = I + R, so each column is off by G⁻¹ times that of R. An entry of R
// is itself off by dot_error times the column's length. The Frobenius norm of W stands for |G⁻¹|,
// and bringing a column to unit length at most doubles its relative error.
DualGenerators dual_basis(const Matrix& square) {
  const Int n = square.rows();
  checkpoint(n * n * n / 2);
  const Matrix normals = transposed(inverse(square));
  Matrix residuals = cross(normals, square);
  add_to_diagonal(residuals, -1);
  const double relative =
      entrywise_product(row_lengths(residuals), inverse_lengths(normals)).maxCoeff() +
      std::sqrt(static_cast<double>(n)) * dot_error(n);
  return {unit_rows(normals), 0, 2 * relative * length_of(normals.data(), normals.size())};
}

std::optional<DualGenerators> convert(const Matrix& rows, const Frame& frame, Int most_rays) {
  const Int n = rows.cols();
  // A direction that the rays barely span is computed with a large error, partly along the lines.
  const Matrix span =
      orthonormal_basis(without_span(orthonormal_basis(frame.rays, kNegligibleRay), frame.lines));
  const Int rank = span.rows();
  const Int hidden = n - rank - frame.lines.rows();  // the lines of the dual
  if (hidden * n > kLargestComplement) return {};
  std::vector<IntegerVector> normals;
  if (n <= kLargestExactDimension) normals = as_normals(rows, frame.lines, true);
  const bool small = !normals.empty() && all_small(normals);
  if (small && n <= kLargestExactSimplex) return exactly(normals, n, most_rays);

  // In coordinates of the pointed part's span, the cone and its dual are both pointed and solid.
  const Matrix reduced = cross(frame.rays, span);
  const auto simplex = extreme_rows(reduced, rank);
  std::optional<DualGenerators> found;
  if (rank == 0) {
    found = DualGenerators{Matrix(0, 0)};
  } else if (simplex && static_cast<Int>(simplex->rows.size()) == rank) {
    found = dual_basis(rows_at(reduced, simplex->rows));
    found->pruned = simplex->slack;  // duality keeps the distances between cones
    if (rank <= kAlwaysExactRank && !(found->error <= kNegligibleRay)) found.reset();
  }
  if (!found && !normals.empty() && (small || rank == n)) return exactly(normals, n, most_rays);
  if (!found && rank <= kLargestExactDimension) {
    found = exactly(as_normals(reduced, Matrix(0, rank), false), rank, most_rays);
  }
  if (!found) return {};
  found->rows =
      with_lines(cross(found->rows, transposed(span)), complement(stacked(frame.lines, span)));
  found->lines += hidden;
  // The change of coordinates rounds each generator, and loses its part outside the span.
  found->moved += 2 * dot_error(n);
  if (rank > 0) found->moved += row_lengths(without_span(frame.rays, span)).maxCoeff();
  return found;
}

}  // namespace

std::string past_conversion_limits() {
  return "a conversion stops at " + std::to_string(kConversionLimits.rays) +
         " rays or facets, or after a few seconds' work";
}

std::optional<DualGenerators> dual_generators(const Matrix& rows, const Frame& frame,
                                              ConversionLimits limits) {
  std::optional<DualGenerators> found;
  within_budget(limits.work, [&] { found = convert(rows, frame, limits.rays); });
  return found;
}

std::optional<ExactDual> exact_dual(const std::vector<IntegerVector>& rows, Int two_sided, Int dim,
                                    ConversionLimits limits) {
  if (dim > kLargestIntegerDimension) return {};
  std::optional<ExactDual> found;
  // Here no rounding can stand in for a list, so the primal-dual method gets another quarter.
  within_budget(limits.work / 4 * 5, [&] {
    std::vector<IntegerVector> normals;
    for (Int i = 0; i < two_sided; ++i) {
      normals.push_back(rows[i]);
      normals.push_back(-rows[i]);
    }
    if (const Int count = static_cast<Int>(rows.size()) - two_sided; count > 0) {
      const Matrix all = rounded(rows, dim);
      const Matrix one_sided = copy_of(all.bottomRows(count));
      const Frame frame = frame_of(unit_rows(with_lines(one_sided, all.topRows(two_sided))));
      for (const Int i : cutting_order(one_sided, frame.lines)) {
        normals.push_back(rows[two_sided + i]);
      }
    }
    const auto direct = [&]() -> std::optional<ExactDual> {
      const auto description = cut_by(normals, dim, limits.rays);
      if (!description) return {};
      return ExactDual{description->lines(), description->rays()};
    };
    found = by_either_method(static_cast<Int>(normals.size()), dim, limits.work / 2, direct,
                             [&] { return exact_primal_dual(normals, dim); });
  });
  return found;
}

}  // namespace conedist::detail
