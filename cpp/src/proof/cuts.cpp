#include "proof/cuts.hpp"

#include <algorithm>
#include <cmath>

#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> gram_of(const GramCone& p) {
  return {p.gram.data(), p.count(), p.count(), {p.gram.stride()}};
}

/// The rows G'h, for the leading unit directions h of GXG': the power method, on their weights.
Matrix leading_normals(const GramCone& p, const Moments& moments) {
  const Int count = p.count();
  const auto gram = gram_of(p);
  Matrix x = resized(moments.matrix, count, count);
  const auto add_square = [&](const Vector& weights, double factor) {
    for (Int i = 0; i < count; ++i) {
      const double share = factor * weights[i];
      for (Int j = 0; j < count; ++j) x(i, j) += share * weights[j];
    }
  };
  add_square(moments.centre, kCutCentreWeight);
  Matrix normals(0, count);
  while (normals.rows() < kCutDirections && all_finite(x.data(), x.size())) {
    Vector weights = row_of(x, largest_first(diagonal_of(x), 1)[0]);
    Vector normal;
    for (int step = 0; step < kCutPowerSteps; ++step) {
      normal = dots(gram, weights);
      const double squared = normal.dot(weights);
      if (!(squared > 1e-14 * weights.squaredNorm())) return normals;
      normal /= std::sqrt(squared);
      weights = dots(x, normal);
    }
    const double value = weights.dot(normal);
    if (!(value > 1e-12)) break;
    add_square(weights, -1 / value);
    normals = stacked(normals, as_row(normal));
  }
  return normals;
}

/// On either side of a hyperplane, c'x times any variable with a sign has one sign. `products`
/// holds the mixture's value of each, over the length of its variable. Returns by how much it
/// breaks that, on the side where it is less. On the centre's side, the positive one, the sweeps
/// can use only the variables that they sweep.
double violation(const Vector& products, const Indices& swept) {
  double below = 0;
  for (const Int a : swept) below += products[a] < 0 ? products[a] * products[a] : 0;
  return std::min(below, positive_part(products).squaredNorm());
}

/// The combination of the leading directions with the largest violation, by compass search.
std::optional<Cut> choose_hyperplane(const GramCone& p, const Moments& moments, double sine) {
  const Matrix normals = leading_normals(p, moments);
  const Int count = normals.rows();
  if (count == 0) return {};
  Matrix products = cross(normals, moments.matrix.leftCols(p.count()));
  for (Int a = 0; a < products.cols(); ++a) {
    const double scale = a < p.lines ? 0 : 1 / std::sqrt(moments.matrix(a, a));
    for (Int k = 0; k < count; ++k) products(k, a) *= scale;
  }
  const Vector at_centre = dots(normals, moments.centre);
  const auto score = [&](const Vector& c) {
    return violation(combination(products, at_centre.dot(c) < 0 ? Vector(-c) : c), moments.swept);
  };
  Vector best = axis_vector(count, std::min<Int>(1, count - 1));
  double most = score(best);
  for (const double step : {1.0, 0.5, 0.25, 0.12, 0.06, 0.03}) {
    for (Int k = 0; k < 4 * count; ++k) {
      Vector trial = best;
      trial[k / 2 % count] += k % 2 == 0 ? step : -step;
      const double value = score(trial.normalized());
      if (!(value > most)) continue;
      most = value;
      best = trial.normalized();
    }
  }
  const Vector normal = combination(normals, best * (sine * std::sqrt(kCutStiffness)));
  return Cut{{normal.begin(), normal.end()}};
}

}  // namespace

// The edge whose block of the moments is farthest from rank one, weighted by the fourth power of
// its length. With less, a ray can be moved back and forth along a long edge that is never cut.
std::optional<Cut> choose_edge(const GramCone& p, const Moments& moments) {
  const Matrix& x = moments.matrix;
  std::optional<Cut> cut;
  double best = 0;
  for (Int i = 0; i < p.count(); ++i) {
    for (Int j = 0; j < i; ++j) {
      const double cosine = p.gram[i][j];
      const double mixing = std::max(0.0, x(i, i) * x(j, j) - x(i, j) * x(i, j)) + kEpsilon;
      const double score = mixing * (1 - cosine) * (1 - cosine);
      if (score > best) {
        best = score;
        cut = Cut{{}, i, j};
      }
    }
  }
  if (!cut) return {};
  const double own = std::sqrt(std::max(kEpsilon, x(cut->replaced, cut->replaced)));
  const double other = std::sqrt(std::max(kEpsilon, x(cut->kept, cut->kept)));
  const double share =
      std::max(kLeastEdgeShare, std::min(1 - kLeastEdgeShare, own / (own + other)));
  cut->share = std::ldexp(std::round(std::ldexp(share, 20)), -20);
  return cut;
}

// A hyperplane is far stronger among many generators. But it sees only Gx, and where the rays crowd
// a small space, the relaxation also mixes different weights of one vector. Edges cure that.
std::optional<Cut> choose_cut(const GramCone& p, const Moments& moments, Int level, double sine) {
  const Int rank = p.independent ? p.count() : orthonormal_basis(gram_of(p), 1e-10).rows();
  const bool overcomplete = 2 * p.count() > 3 * rank || rank <= 8;
  const bool edge =
      level > kLastHyperplaneLevel || (overcomplete ? level % 2 == 1 : level % 6 == 0);
  return edge && p.lines == 0 ? choose_edge(p, moments) : choose_hyperplane(p, moments, sine);
}

}  // namespace conedist::detail
