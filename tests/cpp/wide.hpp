// Arithmetic in about 31 digits, from pairs of doubles, and the geometry of cones in it. It shares
// no code with the library, and is the same on every platform, as long double is not.
#pragma once

#include <vector>

#include "samples.hpp"

namespace conedist::testing::wide {

/// The sum of two doubles, of which `low` is below the last digit of `high`.
struct Number {
  Number(double value = 0, double rest = 0) : high(value), low(rest) {}
  double high, low;
};
Number operator+(Number a, Number b);
Number operator-(Number a, Number b);
Number operator*(Number a, Number b);
Number operator/(Number a, Number b);
bool operator<(Number a, Number b);
Number sqrt(Number a);
Number abs(Number a);
Number half_turn();

using Point = std::vector<Number>;
using Points = std::vector<Point>;

Point point(const Row& row);
/// Each row at unit length.
Points units(const Rows& rows);
Point unit(const Point& x);
/// a + factor * b.
Point sum(const Point& a, Number factor, const Point& b);
Point opposite(const Point& x);
Number dot(const Point& a, const Point& b);
Number length(const Point& x);
Number angle(const Point& a, const Point& b);
/// What is left of x beside the span of independent rows.
Point beside_span(const Points& rows, Point x);

/// The projection onto the cone of some generators.
struct Projection {
  Point nearest;
  std::vector<Number> weights;
};
Projection project(const Points& cone, const Point& x);
/// The angle from x to the cone of some generators, and to that of some normals if it is acute.
Number angle_to(const Points& cone, const Point& x);
Number angle_to_dual(const Points& normals, const Point& x);
/// The largest angle to Q of a generator of P.
Number farthest_generator(const Points& p, const Points& q);
/// That of a mixture of a and b, if it has one maximum between them.
Number farthest_on_edge(const Point& a, const Point& b, const Points& q);
/// The extreme rays of the dual of a solid, pointed cone in R³.
Points dual_rays(const Points& normals);
/// The distance of the convex hull from the origin.
Number depth(const Points& rays);

void check_order(Number less, Number more, const char* claim, int line);

}  // namespace conedist::testing::wide

/// With no tolerance at all.
#define CHECK_AT_MOST(less, more) \
  ::conedist::testing::wide::check_order(less, more, #less " <= " #more, __LINE__)
