#include "reference.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace conedist::testing {
namespace {

constexpr long double kTiny = 64 * std::numeric_limits<long double>::epsilon();
constexpr int kMostRounds = 100;

/// Ten times the distance within which the library takes a row to depend on others.
double generator_error(const Sample& cone) { return cone.kind == Kind::subspace ? 1e-9 : 1e-12; }

void add(Exact& to, long double factor, const Exact& from) {
  for (std::size_t k = 0; k < to.size(); ++k) to[k] += factor * from[k];
}

long double length_of(const Exact& x) { return std::sqrt(inner(x, x)); }

Exact normalised(Exact x) {
  const long double length = length_of(x);
  for (long double& entry : x) entry = length > 0 ? entry / length : 0;
  return x;
}

std::vector<Exact> generators_of(const Sample& cone) {
  std::vector<Exact> generators;
  for (const Row& row : cone.rows) {
    Exact g = unit(row);
    if (length_of(g) == 0) continue;
    generators.push_back(g);
    for (long double& entry : g) entry = -entry;
    if (cone.kind == Kind::subspace) generators.push_back(g);
  }
  return generators;
}

/// Removes from x its part along orthonormal vectors, twice over, and returns its coordinates.
Exact remove_span(const std::vector<Exact>& basis, Exact& x) {
  Exact coordinates(basis.size());
  for (std::size_t step = 0; step < 2 * basis.size(); ++step) {
    const std::size_t i = step % basis.size();
    const long double part = inner(basis[i], x);
    coordinates[i] += part;
    add(x, -part, basis[i]);
  }
  return coordinates;
}

/// A combination of independent generators, and what it leaves of the target.
struct Fit {
  std::vector<Exact> support, basis;
  Exact weights, residual;
};

Fit least_squares(const std::vector<Exact>& support, const Exact& u) {
  Fit fit{support, {}, {}, u};
  std::vector<Exact> factor;
  for (Exact g : support) {
    factor.push_back(remove_span(fit.basis, g));
    factor.back().push_back(length_of(g));
    fit.basis.push_back(normalised(g));
  }
  fit.weights = remove_span(fit.basis, fit.residual);
  for (std::size_t i = support.size(); i-- > 0;) {
    fit.weights[i] /= factor[i][i];
    for (std::size_t j = 0; j < i; ++j) fit.weights[j] -= fit.weights[i] * factor[i][j];
  }
  return fit;
}

/// Lawson and Hanson's inner loop: adds g, and drops generators until all weights are positive.
Fit with_generator(Fit fit, const Exact& g, const Exact& u) {
  fit.support.push_back(g);
  fit.weights.push_back(0);
  while (true) {
    Fit trial = least_squares(fit.support, u);
    long double step = 2;
    std::ptrdiff_t leaving = -1;
    for (std::size_t i = 0; i < fit.weights.size(); ++i) {
      if (trial.weights[i] >= 0) continue;
      const long double reach = fit.weights[i] / (fit.weights[i] - trial.weights[i]);
      if (reach < step) leaving = static_cast<std::ptrdiff_t>(i);
      step = std::min(step, reach);
    }
    if (leaving < 0) return trial;
    for (long double& weight : fit.weights) weight *= 1 - step;
    add(fit.weights, step, trial.weights);
    fit.weights.erase(fit.weights.begin() + leaving);
    fit.support.erase(fit.support.begin() + leaving);
  }
}

/// Takes any generator that shortens the residual, until none does.
Fit projected(const std::vector<Exact>& generators, const Exact& u) {
  Fit fit = least_squares({}, u);
  bool improved = true;
  for (int round = 0; improved && round < kMostRounds; ++round) {
    improved = false;
    for (const Exact& g : generators) {
      Exact rest = g;
      remove_span(fit.basis, rest);
      if (length_of(rest) < kTiny || inner(normalised(rest), fit.residual) < kTiny) continue;
      fit = with_generator(fit, g, u);
      improved = true;
    }
  }
  return fit;
}

}  // namespace

long double inner(const Exact& a, const Exact& b) {
  long double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

Exact unit(const Row& row) {
  double largest = 0;
  for (const double entry : row) largest = std::max(largest, std::abs(entry));
  Exact x(row.begin(), row.end());
  for (long double& entry : x) entry = largest > 0 ? entry / largest : 0;
  return normalised(x);
}

long double angle_of_units(const Exact& a, const Exact& b) {
  Exact sum = a;
  Exact difference = a;
  add(sum, 1, b);
  add(difference, -1, b);
  return 2 * std::atan2(length_of(difference), length_of(sum));
}

Estimate angle_to(const Sample& cone, const Exact& u) {
  if (cone.kind == Kind::revolution && u.size() > 1) {  // on a line it is the ray of its axis
    const auto to_axis = static_cast<double>(angle_of_units(u, unit(cone.rows[0])));
    return {std::max(0.0, to_axis - cone.half_angle), 0};
  }
  const auto generators = generators_of(cone);
  const Fit fit = projected(generators, u);
  Exact projection = u;
  add(projection, -1, fit.residual);
  long double angle = kHalfTurn;
  if (!fit.support.empty()) angle = std::atan2(length_of(fit.residual), length_of(projection));
  for (const Exact& g : generators) angle = std::min(angle, angle_of_units(u, g));
  // The weights of the nearest unit vector.
  const long double weight =
      fit.support.empty() ? 1 : length_of(fit.weights) / std::max(kTiny, length_of(projection));
  return {static_cast<double>(angle), generator_error(cone) * static_cast<double>(weight)};
}

Point point_of(const Sample& cone, Random& random) {
  const Exact first = unit(cone.rows[0]);
  Exact x(first.size());
  if (cone.kind == Kind::revolution) {
    if (first.size() == 1) return {first};
    Exact across = unit(random.row(static_cast<int>(first.size())));
    remove_span({first}, across);
    add(x, std::cos(cone.half_angle), first);
    add(x, std::sin(cone.half_angle), normalised(across));
    return {normalised(x)};
  }
  long double total = 0;
  const int sparsity = random.between(1, 4);
  for (const Exact& g : generators_of(cone)) {
    const double weight = random.one_in(sparsity) ? random.uniform() : 0;
    add(x, weight, g);
    total += weight;
  }
  if (length_of(x) == 0) return {first, generator_error(cone)};
  return {normalised(x), generator_error(cone) * static_cast<double>(total / length_of(x))};
}

}  // namespace conedist::testing
