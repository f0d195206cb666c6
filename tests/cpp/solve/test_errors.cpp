// Bad input throws, and the message names the cause.
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>

#include "harness.hpp"
#include "kelley/master.hpp"
#include "samples.hpp"

namespace conedist::testing {

using Invalid = std::invalid_argument;

TEST(errors, rows) {
  const Row row = {1, 2};
  const double* none = nullptr;
  const double infinity = std::numeric_limits<double>::infinity();
  CHECK_THROWS(Invalid, "no rows", Cone::polyhedral(row.data(), 0, 2));
  CHECK_THROWS(Invalid, "no entries", Cone::subspace(row.data(), 1, 0));
  CHECK_THROWS(Invalid, "null", Cone::polyhedral(none, 1, 2));
  CHECK_THROWS(Invalid, "zero", polyhedral({{0, 0}, {0, 0}}));
  CHECK_THROWS(Invalid, "row 1 holds NaN", polyhedral({{1, 0}, {1, std::nan("")}}));
  CHECK_THROWS(Invalid, "row 0 holds infinity", polyhedral({{1, -infinity}}));
}

TEST(errors, each_carries_a_code) {
  const auto code_of = [](const auto& action) -> std::optional<ErrorCode> {
    try {
      action();
    } catch (const Error& error) {
      return error.code();
    }
    return std::nullopt;
  };
  const Row both_ways = {1, -1};
  CHECK(code_of([] { polyhedral({{0, 0}}); }) == ErrorCode::invalid_argument);
  CHECK(code_of([&] { Cone::inequalities(both_ways.data(), 2, 1); }) == ErrorCode::only_origin);
  CHECK(code_of([&] { Cone::subspace(both_ways.data(), 1, 1 << 30); }) == ErrorCode::size_limit);
}

TEST(errors, sizes_are_refused_before_any_entry_is_read) {
  const double entry = 1;
  const std::size_t huge = std::numeric_limits<std::size_t>::max();
  CHECK_THROWS(std::length_error, "limit", Cone::polyhedral(&entry, huge, 1));
  CHECK_THROWS(std::length_error, "limit", Cone::subspace(&entry, 1, huge));
}

TEST(errors, subspaces_and_revolution_cones) {
  const Row axis = {1, 0};
  const Row zero = {0, 0};
  CHECK_THROWS(Invalid, "zero", Cone::subspace(zero.data(), 1, 2));
  CHECK_THROWS(Invalid, "rank_tol", Cone::subspace(axis.data(), 1, 2, -1));
  CHECK_THROWS(Invalid, "zero", Cone::revolution(zero.data(), 2, 0.5));
  for (const double angle : {-0.1, kHalfTurn / 2, std::nan("")}) {
    CHECK_THROWS(Invalid, "half_angle", Cone::revolution(axis.data(), 2, angle));
  }
}

TEST(errors, dimensions_that_differ) {
  const Cone plane = polyhedral({{1, 0}});
  const Cone space = polyhedral({{1, 0, 0}});
  CHECK_THROWS(Invalid, "2 and 3", solve(plane, space));
  CHECK_THROWS(Invalid, "2 and 3", pairwise_angles({plane}, {plane, space}));
}

TEST(errors, options) {
  const Cone ray = polyhedral({{1, 0}});
  const auto solve_with = [&](auto field, auto value) {
    Options options;
    options.*field = value;
    solve(ray, ray, options);
  };
  CHECK_THROWS(Invalid, "tol", solve_with(&Options::tol, std::nan("")));
  CHECK_THROWS(Invalid, "time_limit", solve_with(&Options::time_limit, 0));
  CHECK_THROWS(Invalid, "kelley_tol", solve_with(&Options::kelley_tol, -1));
  CHECK_THROWS(Invalid, "kelley_max_iter", solve_with(&Options::kelley_max_iter, 0));
  CHECK_THROWS(Invalid, "threads", solve_with(&Options::threads, 0));
  CHECK_THROWS(Invalid, "threshold must be at least 0, but is -1", decide(ray, ray, -1));
  CHECK_THROWS(Invalid, "threshold", decide(ray, ray, std::nan("")));
  CHECK_THROWS(Invalid, "r must", distance(ray, ray, 0.5));
  CHECK_THROWS(Invalid, "no vector kernel 'mmx'", set_vector_kernel("mmx"));
}

TEST(errors, kelley_runs_or_says_that_it_needs_nlopt) {
  const Cone p = polyhedral({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  const Cone q = polyhedral({{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}});
  const Options options = options_for(Method::kelley);
  if (detail::nlopt_is_linked()) {
    CHECK(solve(p, q, options).work.iterations > 0);
  } else {
    CHECK_THROWS(std::runtime_error, "needs NLopt", solve(p, q, options));
  }
}

}  // namespace conedist::testing
