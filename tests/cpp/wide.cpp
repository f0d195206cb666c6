// Dekker's and Knuth's exact sums and products. No product may be fused with a sum here.
#include "wide.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace conedist::testing::wide {
namespace {

Number exact_sum(double a, double b) {
  const double total = a + b;
  const double from_b = total - a;
  return {total, (a - (total - from_b)) + (b - from_b)};
}

Number halves(double a) {
  const double shifted = 0x1.0000002p27 * a;
  const double high = shifted - (shifted - a);
  return {high, a - high};
}

Number exact_product(double a, double b) {
  const Number x = halves(a);
  const Number y = halves(b);
  const double product = a * b;
  return {product, ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low};
}

/// The angle of the point (x, y), where neither is negative: one step of Newton's method, with the
/// series of the sine and the cosine.
Number arctangent(Number y, Number x) {
  const double guess = std::atan2(y.high, x.high);
  Number cosine = 0;
  Number sine = 0;
  Number term = 1;
  for (int k = 0; k < 36; ++k) {
    Number& series = k % 2 == 0 ? cosine : sine;
    series = k % 4 < 2 ? series + term : series - term;
    term = term * guess / (k + 1);
  }
  return guess + (y * cosine - x * sine) / (x * cosine + y * sine);
}

/// Removes from x its parts along orthonormal rows, and returns them.
std::vector<Number> take_parts(const Points& basis, Point& x) {
  std::vector<Number> parts;
  for (const Point& axis : basis) {
    parts.push_back(dot(axis, x));
    x = sum(x, 0 - parts.back(), axis);
  }
  return parts;
}

/// The weights of the least-squares solution on the rows of `support`, by Gram and Schmidt.
std::vector<Number> least_squares(const Points& rows, const std::vector<int>& support, Point x) {
  Points basis;
  Points columns;
  for (const int j : support) {
    Point rest = rows[j];
    columns.push_back(take_parts(basis, rest));
    columns.back().push_back(length(rest));
    basis.push_back(unit(rest));
  }
  std::vector<Number> parts = take_parts(basis, x);
  std::vector<Number> weights(rows.size());
  for (int k = static_cast<int>(support.size()) - 1; k >= 0; --k) {
    const Number weight = weights[support[k]] = parts[k] / columns[k][k];
    for (int l = 0; l < k; ++l) parts[l] = parts[l] - weight * columns[k][l];
  }
  return weights;
}

/// Moves the weights toward those of least squares. Returns whether a row left the support first.
bool step(const Points& rows, const Point& x, std::vector<int>& support, Point& weights) {
  const Point trial = least_squares(rows, support, x);
  Number share = 1;
  auto leaving = support.end();
  for (auto j = support.begin(); j != support.end(); ++j) {
    if (!(trial[*j] < 0)) continue;
    const Number reach = weights[*j] / (weights[*j] - trial[*j]);
    if (reach < share) share = reach, leaving = j;
  }
  weights = sum(weights, share, sum(trial, -1, weights));
  if (leaving == support.end()) return false;
  weights[*leaving] = 0;
  support.erase(leaving);
  return true;
}

}  // namespace

Number operator+(Number a, Number b) {
  const Number high = exact_sum(a.high, b.high);
  const Number low = exact_sum(a.low, b.low);
  const Number middle = exact_sum(high.high, high.low + low.high);
  return exact_sum(middle.high, middle.low + low.low);
}

Number operator-(Number a, Number b) { return a + Number(-b.high, -b.low); }

Number operator*(Number a, Number b) {
  const Number product = exact_product(a.high, b.high);
  return exact_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

Number operator/(Number a, Number b) {
  const double first = a.high / b.high;
  return exact_sum(first, (a - b * first).high / b.high);
}

bool operator<(Number a, Number b) { return (a - b).high < 0; }

Number sqrt(Number a) {
  const double root = std::sqrt(a.high);
  return root == 0 ? 0 : exact_sum(root, (a - exact_product(root, root)).high / (2 * root));
}

Number abs(Number a) { return a < 0 ? 0 - a : a; }

Number half_turn() { return 2 * arctangent(1, 0); }

Point point(const Row& row) { return {row.begin(), row.end()}; }

Points units(const Rows& rows) {
  Points all;
  for (const Row& row : rows) all.push_back(unit(point(row)));
  return all;
}

Point unit(const Point& x) { return sum(Point(x.size()), 1 / length(x), x); }

Point sum(const Point& a, Number factor, const Point& b) {
  Point total = a;
  for (std::size_t k = 0; k < a.size(); ++k) total[k] = total[k] + factor * b[k];
  return total;
}

Point opposite(const Point& x) { return sum(Point(x.size()), -1, x); }

Number dot(const Point& a, const Point& b) {
  Number total = 0;
  for (std::size_t k = 0; k < a.size(); ++k) total = total + a[k] * b[k];
  return total;
}

Number length(const Point& x) { return sqrt(dot(x, x)); }

Number angle(const Point& a, const Point& b) {
  const Point u = unit(a);
  const Point v = unit(b);
  return 2 * arctangent(length(sum(u, -1, v)), length(sum(u, 1, v)));
}

Point beside_span(const Points& rows, Point x) {
  Points basis;
  for (Point row : rows) {
    take_parts(basis, row);
    basis.push_back(unit(row));
  }
  take_parts(basis, x);
  return x;
}

// Lawson and Hanson's method.
Projection project(const Points& cone, const Point& x) {
  Projection found{Point(x.size()), Point(cone.size())};
  std::vector<int> support;
  for (std::size_t round = 0; round < 20 * cone.size(); ++round) {
    const Point residual = sum(x, -1, found.nearest);
    Number steepest = 1e-29 * (length(x) + length(found.weights));
    int entering = -1;
    for (int j = 0; j < static_cast<int>(cone.size()); ++j) {
      const Number slope = dot(cone[j], residual);
      if (steepest < slope && found.weights[j].high == 0) steepest = slope, entering = j;
    }
    if (entering < 0) return found;
    support.push_back(entering);
    while (step(cone, x, support, found.weights)) {
    }
    found.nearest = Point(x.size());
    for (const int j : support) found.nearest = sum(found.nearest, found.weights[j], cone[j]);
  }
  throw std::runtime_error("the reference projection cycles");
}

Number angle_to(const Points& cone, const Point& x) {
  const Point nearest = project(cone, x).nearest;
  if (0 < length(nearest)) return angle(x, nearest);
  Number least = half_turn();
  for (const Point& generator : cone) least = std::min(least, angle(x, generator));
  return least;
}

Number angle_to_dual(const Points& normals, const Point& x) {
  return angle(x, sum(x, 1, project(normals, opposite(x)).nearest));
}

Number farthest_generator(const Points& p, const Points& q) {
  Number largest = 0;
  for (const Point& generator : p) largest = std::max(largest, angle_to(q, generator));
  return largest;
}

Number farthest_on_edge(const Point& a, const Point& b, const Points& q) {
  const auto at = [&](double share) { return angle_to(q, sum(a, share, sum(b, -1, a))); };
  double low = 0;
  double high = 1;
  for (int round = 0; round < 24; ++round) {
    const double middle = (low + high) / 2;
    (at(middle) < at(middle + 1e-10) ? low : high) = middle;
  }
  return std::max(at(low), at(high));
}

Points dual_rays(const Points& normals) {
  Points rays;
  for (const Point& a : normals) {
    for (const Point& b : normals) {
      if (&a == &b) continue;
      const Point ray =
          unit({a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]});
      const auto opposes = [&](const Point& c) { return dot(c, ray) < -1e-28; };
      if (std::none_of(normals.begin(), normals.end(), opposes)) rays.push_back(ray);
    }
  }
  return rays;
}

// The x >= 0 that minimises |Σ x_i ray_i|² + (Σx - 1)² is a multiple of the nearest point's
// weights.
Number depth(const Points& rays) {
  Points lifted = rays;
  for (Point& row : lifted) row.emplace_back(1);
  Point target(lifted[0].size());
  target.back() = 1;
  Point nearest = project(lifted, target).nearest;
  const Number weights = nearest.back();
  nearest.pop_back();
  return length(nearest) / weights;
}

void check_order(Number less, Number more, const char* claim, int line) {
  if ((more - less).high >= 0) return;
  std::ostringstream text;
  text << "line " << line << ": " << claim << " fails by " << (less - more).high << " at "
       << more.high;
  throw std::runtime_error(text.str());
}

}  // namespace conedist::testing::wide
