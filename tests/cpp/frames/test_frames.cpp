// Depths, condition numbers, and what a cone loses or gains when it is reduced to a frame.
#include <algorithm>
#include <cmath>

#include "bounds.hpp"
#include "frames/conditioning.hpp"
#include "frames/dropped_rows.hpp"
#include "frames/extreme_rays.hpp"
#include "frames/frame.hpp"
#include "proof/parts.hpp"

namespace conedist::testing {
namespace {

/// So many rays around the last axis of R³, each at this height along it.
Rows fan(int count, double height) {
  Rows rays;
  for (int k = 0; k < count; ++k) {
    const double turn = 2 * kHalfTurn * k / count;
    rays.push_back({std::cos(turn), std::sin(turn), height});
  }
  return rays;
}

/// Rays of the plane z = 1 in R³. Each of the first `links` lies outside the cone of those after it
/// by a little less than `step`, and so the first is far outside the cone of the last three.
Rows chain(int links, double step) {
  Rows rays;
  for (int k = links; k > 0; --k) rays.push_back({0.01 * k * step, -0.9 * k * step, 1});
  rays.insert(rays.end(), {{0, 0, 1}, {0.3, 0.5, 1}, {-0.3, 0.5, 1}});
  return rays;
}

wide::Number loss_of(const detail::Matrix& rows, const detail::Indices& kept) {
  return wide::farthest_generator(exact_units(rows), exact_units(detail::rows_at(rows, kept)));
}

/// Rays, and mixtures of two of them, which rounding puts on either side of their edge.
Rows with_edge_mixtures(Random& random, Rows rays, int mixtures) {
  const int count = static_cast<int>(rays.size());
  for (int k = 0; k < mixtures; ++k) {
    const double share = random.uniform();
    Row mixture = rays[k % count];
    for (std::size_t l = 0; l < mixture.size(); ++l) mixture[l] += share * rays[(k + 1) % count][l];
    rays.push_back(mixture);
  }
  return rays;
}

}  // namespace

TEST(frames, no_depth_exceeds_the_distance_of_the_hull_from_the_origin) {
  on_every_kernel(16, [](Random& random) {
    const double height = random.pick({2.0, 0.3, 0.01, 0.002});
    const Rows rays = turned(random, fan(random.between(3, 5), height), random.pick({3, 40}));
    const detail::Matrix unit = unit_matrix(rays);
    const wide::Number depth = wide::depth(exact_units(unit));
    const double by_coordinates = detail::frame_of(unit).depth;
    const auto cone = detail::polyhedral_of(unit);
    const double by_products = cone->gram_cone()->depth;
    CHECK_AT_MOST(by_coordinates, depth);
    CHECK_AT_MOST(by_products, depth);
    CHECK_AT_MOST(depth - 1e-10, std::min(by_coordinates, by_products));
    CHECK_AT_MOST(1 / depth, detail::condition_number(unit, detail::inverse_lengths(unit)));
  });
}

TEST(frames, the_condition_number_bounds_the_weights_of_a_cone_with_lines) {
  on_every_kernel(6, [](Random& random) {
    const double d = random.pick({0.3, 1e-3, 1e-6});
    const Rows thin_plane = {{1, 0, 0, 0}, {-1, d, 0, 0}, {-1, -d, 0, 0}};
    const Rows beside_a_line = {{1, 0, 0, 0}, {-1, 0, 0, 0}, {0, 1, d, 0}, {0, -1, d, 0}};
    Rows both = thin_plane;
    both.insert(both.end(), {{random.normal(), 1, d, 0}, {0, random.normal(), -d, d}});
    Rows across = thin_plane;
    across.insert(across.end(), {{0, 0, 1, d / 100}, {0, 0, -1, d / 100}});
    for (const Rows& rows : {thin_plane, beside_a_line, both, across}) {
      const double condition = polyhedral(rows).shape().condition();
      for (const Row& x : Rows{{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, random.row(4)}) {
        const wide::Projection found = wide::project(wide::units(rows), wide::point(x));
        const wide::Number weights = wide::dot(found.weights, wide::Point(rows.size(), 1));
        CHECK_AT_MOST(weights, condition * wide::length(found.nearest));
      }
    }
  });
}

TEST(frames, a_row_that_rounding_makes_seem_an_exact_mixture_has_a_slack) {
  Random random(1);
  detail::Matrix rows = unit_matrix(random.rows(3, 5, 3));
  detail::set_row(rows, 2, detail::sum_of_rows(detail::rows_at(rows, {0, 1})));
  detail::DroppedRows dropped(detail::dots(rows, detail::row_of(rows, 0)));
  const Row weights = {1, 1};
  dropped.drop(2, {0, 1}, weights.data(), 0);
  CHECK_AT_MOST(1e-18, loss_of(rows, {0, 1}));
  CHECK_AT_MOST(loss_of(rows, {0, 1}), dropped.slack());
}

TEST(frames, the_slack_of_a_chain_of_drops_is_that_of_all_its_links) {
  constexpr int kLinks = 12;
  const detail::Matrix rays = unit_matrix(chain(kLinks, 1e-6));
  const wide::Points exact = exact_units(rays);
  detail::DroppedRows dropped(detail::dots(rays, detail::axis_vector(3, 2)));
  const double one = 1;
  for (int i = 0; i < kLinks; ++i) {
    dropped.drop(i, {i + 1}, &one, wide::length(wide::sum(exact[i], -1, exact[i + 1])).high);
  }
  const wide::Number loss = loss_of(rays, {kLinks, kLinks + 1, kLinks + 2});
  CHECK_AT_MOST(loss, dropped.slack());
  CHECK_AT_MOST(dropped.slack(), 1.01 * loss);
}

// Both sides of a wedge that is nearly a half-plane are moved up, which turns its middle far more.
TEST(frames, the_slack_of_a_drop_grows_with_the_weights_of_a_shallow_cone) {
  const double d = 1e-3;
  const double lift = 1e-9;
  const detail::Matrix rays = unit_matrix({{1, d, 0}, {-1, d, 0}, {1, d, lift}, {-1, d, lift}});
  const auto kept = detail::extreme_rows(rays, 4, 2 * lift).value_or(detail::EnoughRows{});
  CHECK(kept.rows.size() == 2);
  const wide::Points left = exact_units(detail::rows_at(rays, kept.rows));
  const wide::Number loss = wide::farthest_generator({{0, d, 0}, {0, d, lift}}, left);
  CHECK_AT_MOST(100 * lift, loss);
  CHECK_AT_MOST(loss, kept.slack);
}

TEST(frames, rows_that_are_dropped_lie_within_the_slack_of_those_that_stay) {
  on_every_kernel(8, [](Random& random) {
    const Rows rays = turned(random, fan(4, random.pick({3.0, 0.1})), random.pick({3, 12}));
    const detail::Matrix rows = unit_matrix(with_edge_mixtures(random, rays, 12));
    const detail::EnoughRows enough = detail::enough_rows(rows, 10).value_or(detail::EnoughRows{});
    CHECK(enough.rows.size() == 4 && enough.slack < 1e-12);
    CHECK_AT_MOST(loss_of(rows, enough.rows), enough.slack);

    const auto cone = detail::polyhedral_of(rows);
    const detail::GramCone& reduced = *cone->gram_cone();
    CHECK(reduced.count() < 16 && reduced.slack < 1e-10);
    CHECK_AT_MOST(loss_of(rows, reduced.positions), reduced.slack);
  });
}

TEST(frames, gram_arithmetic_counts_what_is_left_of_a_ray_that_it_drops) {
  on_every_kernel(1, [](Random& /*random*/) {
    const Rows rays = {{1, 0, 0}, {0, 1, 0}, {1, 1, 1e-12}};
    const auto cone = detail::polyhedral_of(matrix_of(rays));
    const detail::GramCone& reduced = *cone->gram_cone();
    CHECK(reduced.count() == 2);
    CHECK_AT_MOST(loss_of(matrix_of(rays), reduced.positions), reduced.slack);
  });
}

TEST(frames, the_rays_that_the_sweeps_get_cover_a_cone_to_within_its_dropping_slack) {
  on_every_kernel(4, [](Random& random) {
    const detail::Matrix rays = unit_matrix(turned(random, chain(30, 1e-13), 3));
    const detail::Frame frame = detail::frame_of(rays);
    const detail::Cover cover = detail::cover_of(frame, true).value_or(detail::Cover{});
    CHECK(!cover.kept.empty());
    CHECK_AT_MOST(loss_of(rays, cover.kept), detail::dropping_slack(frame));
  });
}

// A ray is what a line leaves of a generator, and that may be short.
TEST(frames, a_frame_reaches_beyond_its_cone_by_no_more_than_its_rounding_slack) {
  on_every_kernel(8, [](Random& random) {
    const double left = random.pick({1.0, 1e-4, 1e-8});
    Rows rows = turned(random, {{1, 0, 0}, {1, left, 0}, {0.3, 1, 1}}, 5);
    rows.push_back(rows_of(detail::opposite_rows(matrix_of(rows)))[0]);
    const detail::Matrix unit = unit_matrix(rows);
    const detail::Frame frame = detail::frame_of(unit);
    CHECK(frame.lines.rows() == 1 && frame.rays.rows() == 2);
    CHECK_AT_MOST(wide::farthest_generator(exact_units(frame.rays), exact_units(unit)),
                  detail::rounding_slack(frame));
  });
}

}  // namespace conedist::testing
