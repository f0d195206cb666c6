// Matrices: their values, the same bits on any number of threads, and stopping them.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <thread>

#include "base/interrupt.hpp"
#include "base/parallel.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

/// Ragged sets that the screen proves, in single precision so that the threads also race to widen
/// them, and cones that it leaves to the other steps.
std::vector<Cone> mixed_cones(int sets) {
  constexpr int kDim = 37;
  Random random(1);
  std::vector<Cone> cones;
  for (int i = 0; i < sets; ++i) {
    const int count = random.between(1, 19);
    const Row drawn = flattened(random.rows(count, kDim, 2));
    const std::vector<float> rows(drawn.begin(), drawn.end());
    cones.push_back(Cone::polyhedral(rows.data(), count, kDim));
  }
  for (const Kind kind : {Kind::polyhedral, Kind::subspace, Kind::revolution}) {
    cones.push_back(draw_sample(random, kind, Family::gaussian, 2, kDim).cone());
  }
  return cones;
}

bool same_bits(const std::vector<Bounds>& a, const std::vector<Bounds>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Bounds& x, const Bounds& y) {
    return x.lower == y.lower && x.upper == y.upper && x.gap == y.gap;
  });
}

Options on_threads(int threads, Method method = Method::local) {
  Options options = options_for(method);
  options.threads = threads;
  return options;
}

}  // namespace

TEST(batches, entries_are_those_of_single_pairs_with_every_kernel) {
  const Options options = on_threads(1);
  for (const std::string& kernel : vector_kernels()) {
    set_vector_kernel(kernel);
    note(kernel);
    const auto cones = mixed_cones(3);
    const std::size_t n = cones.size();
    const auto angles = pairwise_angles(cones, cones, options);
    const auto distances = pairwise_distances(cones, cones, 2, options);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        const double angle = angles[i * n + j].lower;
        const double back = angles[j * n + i].lower;
        CHECK_NEAR(angle, solve(cones[i], cones[j], options).angle, 1e-9);
        CHECK_NEAR(distances[i * n + j].lower,
                   2 * std::hypot(std::sin(angle / 2), std::sin(back / 2)), 1e-9);
      }
    }
  }
}

TEST(batches, threads_do_not_change_the_bits) {
  const auto matrices = [](int threads) {
    const auto x = mixed_cones(14);
    auto all = pairwise_distances(x, x, 2, on_threads(threads));
    const auto across = pairwise_angles(mixed_cones(2), x, on_threads(threads));
    all.insert(all.end(), across.begin(), across.end());
    return all;
  };
  const auto serial = matrices(1);
  CHECK(same_bits(matrices(2), serial));
  CHECK(same_bits(matrices(7), serial));
}

TEST(batches, threads_do_not_change_the_bits_of_any_method) {
  Random random(2);
  std::vector<Cone> cones(4, polyhedral({{1}}));
  for (Cone& cone : cones) cone = polyhedral(random.rows(6, 5, 0.7));
  for (const Method method : methods()) {
    CHECK(same_bits(pairwise_angles(cones, cones, on_threads(3, method)),
                    pairwise_angles(cones, cones, on_threads(1, method))));
  }
}

TEST(batches, callers_may_share_cones) {
  const auto cones = mixed_cones(4);
  std::vector<std::vector<Bounds>> results(3);
  std::vector<std::thread> callers;
  callers.reserve(results.size());
  for (auto& result : results) {
    callers.emplace_back([&] { result = pairwise_angles(cones, cones, on_threads(2)); });
  }
  for (auto& caller : callers) caller.join();
  const auto alone = pairwise_angles(cones, cones, on_threads(1));
  for (const auto& result : results) CHECK(same_bits(result, alone));
}

TEST(batches, given_pairs_have_the_bits_of_the_matrix) {
  const auto x = mixed_cones(5);
  const std::vector<Cone> y(x.rbegin(), x.rend());
  const auto diagonal = [&](const std::vector<Bounds>& matrix) {
    std::vector<Bounds> entries;
    for (std::size_t at = 0; at < matrix.size(); at += x.size() + 1) entries.push_back(matrix[at]);
    return entries;
  };
  const Options options = on_threads(3);
  CHECK(same_bits(paired_angles(x, y, options), diagonal(pairwise_angles(x, y, options))));
  CHECK(same_bits(paired_distances(x, y, 1, options),
                  diagonal(pairwise_distances(x, y, 1, options))));
  CHECK_THROWS(std::invalid_argument, "x holds 8 cones and y 1", paired_angles(x, {y[0]}));
}

TEST(batches, no_cones_give_no_entries) {
  CHECK(pairwise_angles({}, mixed_cones(1)).empty());
  CHECK(pairwise_distances(mixed_cones(1), {}).empty());
}

TEST(batches, a_poll_on_the_calling_thread_stops_a_long_matrix) {
  Random random(5);
  const std::vector<Cone> x(300, polyhedral(random.rows(40, 30, 0.5)));
  const std::vector<Cone> y(300, polyhedral(random.rows(40, 30, 0.5)));
  for (const Method method : methods()) {
    for (const int threads : {1, 3}) {
      Options options = on_threads(threads, method);
      int polls = 0;
      options.poll = [&, caller = std::this_thread::get_id()](std::size_t finished) {
        CHECK(std::this_thread::get_id() == caller);
        CHECK(finished < x.size() * y.size());
        if (++polls == 2) throw std::range_error("enough");
      };
      CHECK_THROWS(std::range_error, "enough", pairwise_angles(x, y, options));
      CHECK(polls == 2);
    }
  }
}

TEST(batches, a_poll_or_a_time_limit_stops_one_angle) {
  Random random(6);
  const Cone p = polyhedral(random.rows(300, 200, 0.1));
  const Cone q = polyhedral(random.rows(300, 200, 0.1));
  Options options = options_for(Method::global);
  options.tol = 0;
  options.poll = [](std::size_t) { throw std::range_error("enough"); };
  CHECK_THROWS(std::range_error, "enough", solve(p, q, options));
  options.poll = nullptr;
  options.time_limit = 1e-9;
  const AngleResult found = solve(p, q, options);
  CHECK(found.status == Status::time_limit);
  CHECK(found.angle > 0 && found.angle < found.upper);
}

TEST(batches, a_failure_in_a_worker_stops_the_others_and_reaches_the_caller) {
  const auto body = [](detail::Int, int worker) {
    if (worker == 1) throw std::range_error("failed");
    while (true) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      detail::checkpoint();
    }
  };
  CHECK_THROWS(std::range_error, "failed", detail::parallel_for(100, 3, nullptr, body));
}

// Each task waits for the other, so two threads take part.
TEST(batches, the_pool_keeps_its_threads_and_serves_nested_loops) {
  thread_local int visits = 0;
  std::atomic<int> most{0};
  for (int call = 1; call <= 3; ++call) {
    std::atomic<int> begun{0};
    detail::parallel_for(2, 2, nullptr, [&](detail::Int, int worker) {
      for (++begun; begun < 2;) std::this_thread::yield();
      if (worker == 1) most = ++visits;
    });
  }
  CHECK(most == 3);
  std::atomic<int> done{0};
  detail::parallel_for(4, 3, nullptr, [&](detail::Int, int) {
    detail::parallel_for(5, 3, nullptr, [&](detail::Int, int) { ++done; });
  });
  CHECK(done == 20);
}

}  // namespace conedist::testing
