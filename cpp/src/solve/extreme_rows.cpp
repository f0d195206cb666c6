// The generators within the cone's lines and those across them are thinned separately, since no
// combination that lies within the lines has a weight across them. What is left is then checked
// against all generators, so that no decision of rank on the way can lose one.
#include "solve/extreme_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "frames/extreme_rays.hpp"
#include "frames/frame.hpp"
#include "solve/projector.hpp"

namespace conedist::detail {
namespace {

Indices all_numbers(Int count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Indices picked(const Indices& numbers, const Indices& places) {
  Indices some;
  for (const Int at : places) some.push_back(numbers[at]);
  return some;
}

/// Drops each of some unit rows that those left generate, from the last on. Those that are `sure`
/// are not tried.
Indices without_spares(const Matrix& rows, const std::vector<bool>& sure) {
  Vector present = Vector::Ones(rows.rows());  // the solver never takes a row that is scaled by 0
  Nnls solver(rows, &present);
  Indices kept;
  for (Int i = rows.rows() - 1; i >= 0; --i) {
    if (!sure[i]) {
      present[i] = 0;
      solver.reset();
      solver.solve(row_of(rows, i));
      if (solver.residual().norm() <= kSparedDistance) continue;
      present[i] = 1;
    }
    kept.push_back(i);
  }
  return kept;
}

// Let the rays have positive heights h along an axis a. For a ray g, let t >= 0 be such that
// <g, f> <= t h(f) for every other ray f. Then w = g - ta is acute to none of them. So the distance
// from g to their cone is at least <w, g> / |w|, which is at least (1 - t h(g)) / (1 + t).
std::vector<bool> clear_leaders(const Matrix& rays) {
  const Int count = rays.rows();
  std::vector<bool> leads(count);
  Vector heights = dots(rays, sum_of_rows(rays).normalized());
  if (!(heights.minCoeff() > kLeadingMargin)) heights = dots(rays, nearest_in_hull(rays).direction);
  if (!(heights.minCoeff() > kLeadingMargin)) return leads;
  const auto starts = row_starts(rays);
  Grid<double> products;
  for (Int first = 0; first < count; first += kLeadersAtOnce) {
    const Int some = std::min(kLeadersAtOnce, count - first);
    cross_in_bands(&starts[first], some, starts.data(), count, rays.cols(), false, products);
    for (Int i = first; i < first + some; ++i) {
      const double* row = products[i - first];
      double t = 0;
      for (Int j = 0; j < count; ++j) t = j == i ? t : std::max(t, row[j] / heights[j]);
      leads[i] = 1 - t * heights[i] > kLeadingMargin * (1 + t);
    }
  }
  return leads;
}

/// The places in `all` of some of its rows. Of equal rows, the first is named.
Indices places_of(const Matrix& some, const Matrix& all) {
  const auto before = [n = all.cols()](const double* a, const double* b) {
    return std::lexicographical_compare(a, a + n, b, b + n);
  };
  auto sorted = row_starts(some);
  std::sort(sorted.begin(), sorted.end(), before);
  std::vector<bool> named(sorted.size());
  Indices places;
  for (Int i = 0; i < all.rows(); ++i) {
    const auto at = std::lower_bound(sorted.begin(), sorted.end(), &all(i, 0), before);
    if (at == sorted.end() || before(&all(i, 0), *at) || named[at - sorted.begin()]) continue;
    named[at - sorted.begin()] = true;
    places.push_back(i);
  }
  return places;
}

/// For the unit rays of a pointed cone. Clarkson's method is quick where few rays are extreme. In
/// many dimensions nearly all are, and one product shows that.
Indices needed_rays(const Matrix& rays) {
  if (rays.rows() <= kRaysForEachDimension * rays.cols())
    return without_spares(rays, clear_leaders(rays));
  const std::optional<Matrix> extreme = extreme_rays(rays, rays.rows(), kSparedDistance);
  return extreme ? places_of(*extreme, rays) : all_numbers(rays.rows());
}

// For unit rows that generate the whole space. Minus one of them is a combination of independent
// others, and together they generate their span. The same is then done across that span. One round
// gives the least possible number. After several, a later one may make an earlier row spare.
Indices needed_for_space(const Matrix& rows) {
  Indices kept;
  Matrix across = rows;
  Vector scale(rows.rows());
  int rounds = 0;
  for (Int spanned = 0; spanned < rows.cols(); ++rounds) {
    checkpoint(3 * across.size());
    const Vector lengths = row_lengths(across);
    const Int first = largest_first(lengths, 1)[0];
    if (!(lengths[first] > kNegligibleRay)) break;
    for (Int i = 0; i < scale.size(); ++i)
      scale[i] = lengths[i] > kNegligibleRay ? 1 / lengths[i] : 0;
    Nnls solver(across, &scale);
    solver.solve(-solver.generator(first));
    if (solver.support().empty()) break;
    kept.push_back(first);
    kept.insert(kept.end(), solver.support().begin(), solver.support().end());
    const Matrix basis = copy_of(solver.basis());
    spanned += basis.rows();
    across = without_span(across, basis);
  }
  std::sort(kept.begin(), kept.end());
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  if (rounds == 1 && static_cast<Int>(kept.size()) == rows.cols() + 1) return kept;
  return picked(kept, without_spares(rows_at(rows, kept), std::vector<bool>(kept.size())));
}

Indices likely_rows(const Polyhedral& cone) {
  const Matrix generators = cone.generators();
  const double depth = depth_along(generators, sum_of_rows(generators).normalized());
  if (depth > kLeadingMargin) return needed_rays(generators);
  const Matrix lines = frame_of(generators).lines;
  if (lines.rows() == 0) return needed_rays(generators);
  const Matrix rest = without_span(generators, lines);
  const Vector lengths = row_lengths(rest);
  Indices within, across;
  for (Int i = 0; i < cone.count(); ++i) {
    const bool apart = lengths[i] > kNegligibleRay && lines.rows() < cone.dim();
    (apart ? across : within).push_back(i);
  }
  Indices kept;
  if (!within.empty())
    kept = picked(within, needed_for_space(cross(rows_at(generators, within), lines)));
  if (across.empty()) return kept;
  const Indices rays = picked(across, needed_rays(unit_rows(rows_at(rest, across))));
  kept.insert(kept.end(), rays.begin(), rays.end());
  return kept;
}

/// Projects the other generators on the cone of those that are kept. Returns the ones that lie
/// outside. One that has the direction of a later kept one takes its place.
Indices check_rows(const Polyhedral& cone, Indices& kept) {
  if (kept.empty()) return all_numbers(cone.count());
  std::sort(kept.begin(), kept.end());
  const auto smaller = polyhedral_of(rows_at(cone.doubles(), kept));
  Indices others;
  std::vector<const double*> rows;
  std::vector<double> scale;
  for (Int i = 0; i < cone.count(); ++i) {
    if (std::binary_search(kept.begin(), kept.end(), i)) continue;
    others.push_back(i);
    rows.push_back(cone.row<double>(i));
    scale.push_back(cone.scale()[i]);
  }
  Indices outside;
  BatchProjector projector;
  projector.bind(*smaller, smaller->has_gram_at_once(), Wanted::weights);
  const Int block = BatchProjector::block_size(*smaller);
  const auto count = static_cast<Int>(others.size());
  for (Int first = 0; first < count; first += block) {
    const Targets targets{&rows[first], &scale[first], std::min(block, count - first)};
    projector.project(targets, [&](Int at, const Projected& found) {
      const Int i = others[first + at];
      if (found.angle > kExtremeRowTolerance) outside.push_back(i);
      for (std::size_t k = 0; k < found.support.size(); ++k) {
        Int& twin = kept[found.support[k]];
        if (i < twin && std::abs(found.weights[k] - 1) < kExtremeRowTolerance &&
            angle_between(cone.generator(i), smaller->generator(found.support[k])) <= kNoSlope) {
          twin = i;
        }
      }
    });
  }
  return outside;
}

}  // namespace

Indices extreme_rows(const Polyhedral& cone) {
  Indices kept = likely_rows(cone);
  // Near a line, one more generator can change a decision of rank, so the check is repeated.
  for (Indices outside; !(outside = check_rows(cone, kept)).empty();) {
    kept.insert(kept.end(), outside.begin(), outside.end());
  }
  std::sort(kept.begin(), kept.end());
  return kept;
}

}  // namespace conedist::detail
