// What a sketch states, and each bound of a search, against arithmetic in 31 digits.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "bounds.hpp"
#include "index/ascent_bound.hpp"
#include "index/sketch_bounds.hpp"
#include "projection/longest_projection.hpp"

namespace conedist::testing {
namespace {

using detail::Int;
using detail::kGroup;
using detail::Sketch;
using detail::SketchBounds;

Sketch sketch_of_rows(const Rows& rows) {
  return polyhedral(rows).shape().as<detail::Polyhedral>()->sketch();
}

/// In units of 2^-15.
Rows rounded_rows(const Sketch& sketch, Int count, int dim) {
  Rows rows(count, Row(dim));
  for (Int i = 0; i < count; ++i) {
    const detail::RowGroup group = sketch.group(i / kGroup * kGroup);
    for (int k = 0; k < dim; ++k) {
      const Int at = 4 * (k / 4 * group.rows + i % kGroup) + k % 4;
      rows[i][k] = group.entries[at] * 0x1p-15;
    }
  }
  return rows;
}

/// As if its rounded rows were the true ones. R is halved, and the growth makes up for that.
Sketch without_slack(const Sketch& sketch, int dim) {
  auto [bytes, start] = detail::Bytes::allocate(sketch.bytes().size());
  std::memcpy(start, sketch.bytes().data(), bytes.size());
  Sketch::Header header = sketch.header();
  header.row_slack = header.cone_slack = 0;
  header.growth *= 4;
  std::memcpy(start, &header, sizeof(header));
  const Int offset = reinterpret_cast<const std::byte*>(sketch.matrix()) - sketch.bytes().data();
  auto* matrix = reinterpret_cast<float*>(start + offset);
  for (Int i = 0; i < header.order; ++i) {
    for (Int j = 0; j <= i; ++j) matrix[i * header.order + j] /= 2;
  }
  return {bytes, dim};
}

double farthest_of_all(const Sketch& p, const Sketch& q) {
  SketchBounds bounds;
  double angle = 0;
  for (Int step = 0; step < SketchBounds::steps(p, q); ++step) {
    angle = std::max(angle, bounds.farthest(p, q, step));
  }
  return angle;
}

wide::Points points_of(const Rows& rows) {
  wide::Points points;
  for (const Row& row : rows) points.push_back(wide::point(row));
  return points;
}

Rows any_rows(Random& random, int most, int dim) {
  const auto family = static_cast<Family>(random.between(0, kFamilies - 1));
  const int count = random.between(1, most);
  if (family == Family::scaled || random.one_in(2)) return random.rows(count, dim, 0.7);
  Rows rows = draw_rows(random, family, count, dim);
  const auto is_zero = [&](const Row& row) { return row == Row(dim); };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_zero), rows.end());
  return rows;
}

}  // namespace

TEST(sketches, integer_products_are_exact_for_every_shape) {
  on_every_kernel(20, [](Random& random) {
    const int dim = random.between(1, 70);
    Rows rows = random.rows(random.between(1, 19), dim, random.pick({0.0, 5.0}));
    rows[0].assign(dim, 0);
    rows[0][dim - 1] = -1;  // the largest entry that there can be
    const Sketch sketch = sketch_of_rows(rows);
    const Rows rounded = rounded_rows(sketch, sketch.count(), dim);
    detail::Grid<double> gram;
    sketch.gram(sketch.count(), gram);
    for (Int i = 0; i < sketch.count(); ++i) {
      CHECK(gram[i][i] == sketch.squared_lengths()[i] * Sketch::kProductUnit);
      for (Int j = 0; j < sketch.count(); ++j) {
        CHECK(gram[i][j] == wide::dot(wide::point(rounded[i]), wide::point(rounded[j])).high);
      }
    }
  });
}

TEST(sketches, the_depth_and_the_inverse_hold_for_the_rounded_rows) {
  on_every_kernel(20, [](Random& random) {
    const int dim = random.pick({3, 12, 30});
    const Sketch sketch =
        sketch_of_rows(random.rows(random.between(1, 9), dim, random.pick({1, 40})));
    const Int count = sketch.header().spanning;
    const wide::Points rows = points_of(rounded_rows(sketch, count, dim));
    CHECK(count > 0);
    CHECK_AT_MOST(sketch.header().depth, wide::depth(rows));
    // For z = H'v with v in the span, z'B⁻¹z = |v|².
    for (Int tried = 0; tried < sketch.header().order; ++tried) {
      wide::Point v(dim);
      for (const wide::Point& row : rows) v = wide::sum(v, random.normal(), row);
      wide::Number squared = 0;
      for (Int i = 0; i < count; ++i) {
        wide::Number entry = 0;
        for (Int j = 0; j <= i; ++j) {
          entry = entry + wide::dot(rows[j], v) * sketch.matrix()[i * sketch.header().order + j];
        }
        squared = squared + entry * entry;
      }
      CHECK_AT_MOST(wide::dot(v, v), squared * sketch.header().growth);
    }
  });
}

// Against one ray the bound is sharp, so only its allowances keep it below the angle.
TEST(sketches, a_bound_holds_for_the_rounded_rows_and_is_near_their_angle) {
  on_every_kernel(60, [](Random& random) {
    const int dim = random.pick({3, 20});
    const int count = random.pick({1, 1, 1, 2, 7, 13});
    const Sketch p = without_slack(sketch_of_rows(random.rows(1, dim, 1.5)), dim);
    const Sketch q = without_slack(sketch_of_rows(random.rows(count, dim, 1.5)), dim);
    const wide::Number angle = wide::angle_to(points_of(rounded_rows(q, q.header().spanning, dim)),
                                              wide::point(rounded_rows(p, 1, dim)[0]));
    const double bound = farthest_of_all(p, q);
    CHECK_AT_MOST(bound, angle);
    CHECK(bound >= std::min(angle.high, kHalfTurn / 2) - 0.02);
  });
}

TEST(sketches, a_witness_inside_dependent_rows_that_nearly_cancel_has_no_angle) {
  on_every_kernel(100, [](Random& random) {
    const auto near_axis = [&](double x) { return Row{x, 0.01 + 0.01 * random.uniform()}; };
    const Sketch p = without_slack(sketch_of_rows({{random.normal(), 1}}), 2);
    const Sketch q =
        without_slack(sketch_of_rows({near_axis(1), near_axis(-1), near_axis(0.3)}), 2);
    CHECK(SketchBounds::steps(p, q) == 1 && farthest_of_all(p, q) == 0);
  });
}

// One ray is a whole number of units, and lies where rounding takes the other away from it.
TEST(sketches, the_slacks_cover_rows_that_round_away_from_each_other) {
  on_every_kernel(3, [](Random& random) {
    constexpr int kDim = 600;
    const wide::Point u = wide::unit(wide::point(random.row(kDim)));
    Rows coarse(1), fine(1);
    for (const wide::Number entry : u) coarse[0].push_back(entry.high);
    const Row rounded = rounded_rows(sketch_of_rows(coarse), 1, kDim)[0];
    const wide::Point error = wide::sum(wide::unit(wide::point(rounded)), -1, u);
    for (const wide::Number entry : wide::unit(wide::sum(u, -1, wide::unit(error)))) {
      fine[0].push_back(std::round(32767 * entry.high));
    }
    const wide::Number angle = wide::angle(u, wide::unit(wide::point(fine[0])));
    CHECK_AT_MOST(farthest_of_all(sketch_of_rows(coarse), sketch_of_rows(fine)), angle);
    CHECK_AT_MOST(farthest_of_all(sketch_of_rows(fine), sketch_of_rows(coarse)), angle);
  });
}

TEST(sketches, the_slack_of_a_cone_covers_mixtures_that_cancel_and_dropped_rows) {
  on_every_kernel(3, [](Random& random) {
    constexpr int kDim = 100;
    Rows rows = random.rows(2, kDim);
    for (int k = 0; k < kDim; ++k) rows[1][k] = 0.02 * rows[1][k] - 0.9 * rows[0][k];
    const Sketch sketch = sketch_of_rows(rows);
    const wide::Points units = wide::units(rows);
    const wide::Point middle = wide::unit(wide::sum(units[0], 1, units[1]));
    CHECK_AT_MOST(wide::angle_to(points_of(rounded_rows(sketch, 2, kDim)), middle),
                  sketch.header().cone_slack);
    CHECK(reduced_cone(rows, 0.125)->sketch().header().cone_slack >= 0.125);
  });
}

TEST(sketches, every_bound_holds_on_degenerate_cones) {
  on_every_kernel(40, [](Random& random) {
    const int dim = random.pick({2, 5, 16});
    const Rows p = any_rows(random, 11, dim);
    const Rows q = any_rows(random, 11, dim);
    if (sketch_of_rows(q).header().spanning == 0) return;
    double sum = 0;
    double least = kHalfTurn;
    double largest = 0;
    for (const wide::Point& u : wide::units(p)) {
      const double angle = wide::angle_to(wide::units(q), u).high;
      sum += angle;
      least = std::min(least, angle);
      largest = std::max(largest, angle);
    }
    const Sketch from = sketch_of_rows(p);
    const Sketch to = sketch_of_rows(q);
    SketchBounds bounds;
    CHECK_AT_MOST(farthest_of_all(from, to), largest);
    CHECK_AT_MOST(bounds.reduced(from, to, Reduction::min), least);
    CHECK_AT_MOST(bounds.reduced(from, to, Reduction::mean), sum / static_cast<double>(p.size()));
  });
}

// B is spoiled so that the weights seem to reach further, and to be shorter, than they are.
TEST(sketches, any_weights_bound_a_projection) {
  on_every_kernel(30, [](Random& random) {
    constexpr double kError = 1e-3;
    const int count = random.pick({1, 1, 4});
    const wide::Points rows = wide::units(random.rows(count, 6, 1));
    const wide::Point u = wide::unit(wide::point(random.row(6, 1)));
    const wide::Projection exact = wide::project(rows, u);
    const double sign = random.pick({-1.0, 1.0});
    const double share = random.pick({0.0, 0.5, 1.0});
    detail::Grid<double> gram;
    gram.zeros(count, count);
    std::vector<double> c(gram.stride()), image(gram.stride()), y;
    detail::Indices support;
    for (int i = 0; i < count; ++i) {
      c[i] = wide::dot(rows[i], u).high + 1e-15;
      for (int j = 0; j < count; ++j)
        gram[i][j] = wide::dot(rows[i], rows[j]).high + sign * 0.99 * kError;
      support.push_back(i);
      y.push_back(share * exact.weights[i].high);
    }
    const double depth = wide::depth(rows).high * (1 - 1e-12);
    CHECK_AT_MOST(
        wide::length(exact.nearest),
        detail::longest_projection(gram, count, c.data(), support, y, kError, depth, image.data()));
  });
}

// Two rays at ±t from the first axis, and u along it, whose projection has the length 1.
TEST(sketches, weights_that_cancel_cannot_hide_behind_the_error) {
  constexpr double kError = 1e-3;
  const auto bound = [](double t, const std::vector<double>& y, double diagonal, double beside) {
    detail::Grid<double> gram;
    gram.zeros(2, 2);
    gram[0][0] = gram[1][1] = 1 + diagonal;
    gram[0][1] = gram[1][0] = std::cos(2 * t) + beside;
    std::vector<double> c(gram.stride(), std::cos(t)), image(gram.stride());
    return detail::longest_projection(gram, 2, c.data(), {0, 1}, y, kError, std::cos(t),
                                      image.data());
  };
  CHECK(bound(0.01, {20.5, -19.5}, -kError / 2, kError / 2) >= 1);   // Hy seems short
  CHECK(bound(kHalfTurn / 2 - 0.005, {2, 2}, kError, kError) >= 1);  // By seems to reach c
}

// Between rays the ascent's bound is sharp too, and single precision moves it either way.
TEST(sketches, the_bound_of_an_ascent_holds_and_allows_for_dropped_rows) {
  on_every_kernel(30, [](Random& random) {
    const int dim = random.pick({3, 300});
    const Rows p = random.rows(1, dim, 1);
    const Rows q = random.rows(random.pick({1, 1, 6}), dim, 1);
    const double slack = random.pick({0.0, 0.0, 0.01});
    const wide::Number angle = wide::farthest_generator(wide::units(p), wide::units(q));
    detail::Angles angles{};
    detail::AscentBound().raise(*reduced_cone(p, 0), *reduced_cone(q, slack), {2, {}, true}, 1,
                                detail::kInfinity, angles);
    CHECK_AT_MOST(angles[0], std::max(0.0, angle.high - slack));
    CHECK(angles[0] >= std::min(angle.high, kHalfTurn / 2) - slack - 0.01);
  });
}

}  // namespace conedist::testing
