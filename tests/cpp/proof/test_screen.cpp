// The screen, with products that are as wrong as product_error allows.
#include <cmath>
#include <optional>

#include "bounds.hpp"
#include "proof/screen.hpp"

namespace conedist::testing {
namespace {

/// Its products in single precision may be off by 8e-6.
constexpr int kScreenDim = 128;

/// Runs the screen in single precision, with the product of row i of P and row j of Q moved by
/// nearly signs[i][j] times its bound.
std::optional<detail::Bracket> screened(const Rows& p_rows, const Rows& q_rows, const Rows& signs) {
  const auto p = detail::polyhedral_of(matrix_of(p_rows));
  const auto q = detail::polyhedral_of(matrix_of(q_rows));
  std::vector<float> products;
  for (int j = 0; j < q->count(); ++j) {
    for (int i = 0; i < p->count(); ++i) {
      const double moved = 0.9 * signs[i][j] * detail::product_error<float>(kScreenDim);
      const double product = (p->inner(i, *q, j) + moved) / (p->scale()[i] * q->scale()[j]);
      products.push_back(static_cast<float>(product));
    }
  }
  const Options options;
  return detail::Screen<float>().run(*p, *q, {products.data(), 1, p->count()}, {options});
}

/// P and then Q, turned alike.
std::pair<Rows, Rows> turned_pair(Random& random, Rows p, const Rows& q) {
  const auto count = static_cast<std::ptrdiff_t>(p.size());
  p.insert(p.end(), q.begin(), q.end());
  const Rows all = turned(random, p, kScreenDim);
  return {{all.begin(), all.begin() + count}, {all.begin() + count, all.end()}};
}

template <class T>
detail::Bracket screened_as_it_is(const detail::Polyhedral& p, const detail::Polyhedral& q) {
  const Options options;
  detail::Screen<T> screen;
  return screen.run(p, q, screen.multiply(p, q), {options}).value_or(detail::Bracket());
}

}  // namespace

TEST(screen, its_bracket_holds_the_angle_to_the_last_digit) {
  int closed = 0;
  on_every_kernel(12, [&](Random& random) {
    const int dim = random.pick({12, 150});
    const Rows p_rows = random.rows(4, dim, 2);
    const Rows q_rows = random.rows(4, dim, 2);
    const wide::Number truth = wide::farthest_generator(wide::units(p_rows), wide::units(q_rows));
    const auto p = detail::polyhedral_of(matrix_of(p_rows));
    const auto q = detail::polyhedral_of(matrix_of(q_rows));
    for (const auto& found :
         {screened_as_it_is<float>(*p, *q), screened_as_it_is<double>(*p, *q)}) {
      check_bracket(found.lower(), found.upper(), truth);
      closed += found.upper() - found.lower() < 1e-10 ? 1 : 0;
    }
  });
  CHECK(closed >= 18 * static_cast<int>(vector_kernels().size()));
}

TEST(screen, a_farther_generator_is_not_passed_over_for_seeming_nearer) {
  on_every_kernel(2, [](Random& random) {
    const auto [p, q] = turned_pair(random, {{1, 0.5, 0}, {1, 0, 0.5 + 1e-7}}, {{1, 0, 0}});
    const detail::Bracket found = screened(p, q, {{-1}, {1}}).value_or(detail::Bracket());
    CHECK(found.upper() - found.lower() < 1e-10);
    check_bracket(found.lower(), found.upper(),
                  wide::farthest_generator(wide::units(p), wide::units(q)));
  });
}

TEST(screen, a_generator_of_q_is_not_left_out_of_a_projection_for_seeming_useless) {
  on_every_kernel(2, [](Random& random) {
    const auto [p, q] = turned_pair(random, {{1, 6e-6, 0.5}, {1, 0, 0.1}}, {{1, 0, 0}, {0, 1, 0}});
    const detail::Bracket found = screened(p, q, {{0, -1}, {0, 0}}).value_or(detail::Bracket());
    CHECK(found.upper() - found.lower() < 1e-10);
    check_bracket(found.lower(), found.upper(),
                  wide::farthest_generator(wide::units(p), wide::units(q)));
  });
}

// Both generators project into the plane of Q. The cosine of their residuals is such that the entry
// of s²A - W'W is -5e-6, and so a mixture is farther than either.
TEST(screen, a_mixture_that_is_barely_farther_than_the_generators_is_not_hidden) {
  on_every_kernel(1, [](Random& random) {
    const double s = 0.6;
    const double c = 0.8;
    const double other_s = 0.599;
    const double other_c = std::sqrt(1 - other_s * other_s);
    const double cosine = (s * s * c * other_c * 0.96 + 5e-6) / (c * c * s * other_s);
    const Rows mixed = {
        {0.8 * c, 0.6 * c, s, 0},
        {0.6 * other_c, 0.8 * other_c, other_s * cosine, other_s * std::sqrt(1 - cosine * cosine)}};
    const auto [p, q] = turned_pair(random, mixed, {{1, 0, 0, 0}, {0, 1, 0, 0}});
    const wide::Points rays = wide::units(p);
    const wide::Number truth = wide::farthest_on_edge(rays[0], rays[1], wide::units(q));
    CHECK_AT_MOST(wide::farthest_generator(rays, wide::units(q)) + 1e-9, truth);
    CHECK_AT_MOST(truth, screened(p, q, {{0, 0}, {1, 1}}).value_or(detail::Bracket()).upper());
  });
}

TEST(screen, both_ends_give_way_to_the_rows_that_were_dropped) {
  const Rows p = {{1, 0.5, 0}, {1, 0, 0.2}};
  const Rows q = {{1, 0, 0}};
  const wide::Number truth = wide::farthest_generator(wide::units(p), wide::units(q));
  const auto found = screened_as_it_is<float>(*reduced_cone(p, 1e-9), *reduced_cone(q, 2e-9));
  CHECK(found.upper() - found.lower() < 4e-9);
  check_bracket(found.lower(), found.upper(), truth + 1e-9);
  check_bracket(found.lower(), found.upper(), truth - 2e-9);
}

// Inner products cannot give these angles to the last digits, so the screen may only pass them on.
TEST(screen, it_reports_no_angle_too_small_for_its_arithmetic) {
  on_every_kernel(8, [](Random& random) {
    const auto [p, q] = turned_pair(random, {{1, 2e-5, 0}, {1, 0, 1e-5}}, {{1, 0, 0}});
    const detail::Bracket found = screened_as_it_is<double>(*detail::polyhedral_of(matrix_of(p)),
                                                            *detail::polyhedral_of(matrix_of(q)));
    check_bracket(found.lower(), found.upper(),
                  wide::farthest_generator(wide::units(p), wide::units(q)));
  });
}

}  // namespace conedist::testing
