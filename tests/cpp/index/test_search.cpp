// Searches against the sorted matrix, on several threads, and beside changes.
#include <algorithm>
#include <atomic>
#include <numeric>
#include <stdexcept>
#include <thread>

#include "harness.hpp"
#include "index/store.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::Cones;
using detail::Int;

/// Signed sets about a few centres, which reach every stage. Some are copies, or dependent.
Cones clustered_cones(int count, std::uint64_t seed) {
  constexpr int kDim = 14;
  Random random(seed);
  const Rows centres = Random(0).rows(12, kDim, 0.4);
  Cones cones;
  while (static_cast<int>(cones.size()) < count) {
    Rows rows = random.rows(random.pick({1, 3, 5, 10}), kDim);
    const int first = random.pick({0, 2});
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (int k = 0; k < kDim; ++k) rows[i][k] = centres[first + i][k] + 0.3 * rows[i][k];
    }
    if (rows.size() == 5)
      std::transform(rows[0].begin(), rows[0].end(), rows[1].begin(), rows[4].begin(),
                     std::minus<>());
    cones.push_back(!cones.empty() && random.one_in(6) ? cones[0] : polyhedral(rows));
  }
  return cones;
}

std::vector<detail::Query> queries_for(const Cones& cones) {
  std::vector<detail::Query> queries;
  for (const Cone& cone : cones) queries.push_back({cone});
  return queries;
}

void check_sorted(const detail::Answers& answers, const std::vector<Bounds>& matrix,
                  const detail::Question& question) {
  const std::size_t columns = matrix.size() / answers.neighbours.size();
  for (std::size_t i = 0; i < answers.neighbours.size(); ++i) {
    const auto value = [&](Int j) { return matrix[i * columns + j].lower; };
    detail::Indices order(columns);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](Int a, Int b) { return std::pair(value(a), a) < std::pair(value(b), b); });
    const auto near = [&](Int j) { return value(j) <= question.radius; };
    order.resize(question.k > 0 ? question.k : std::count_if(order.begin(), order.end(), near));
    detail::Indices found;
    for (const auto& neighbour : answers.neighbours[i]) {
      found.push_back(neighbour.position);
      CHECK(!question.wants_values || neighbour.value.lower == value(neighbour.position));
    }
    const bool ranked = question.k > 0 || question.wants_values;
    CHECK(ranked ? found == order
                 : std::is_permutation(found.begin(), found.end(), order.begin(), order.end()));
  }
}

}  // namespace

TEST(search, it_equals_the_sorted_matrix_on_any_threads) {
  const Cones x = clustered_cones(2, 1);
  const Cones y = clustered_cones(24, 2);
  Options options;
  detail::StageCounts total;
  for (const bool directed : {false, true}) {
    const auto matrix = directed ? pairwise_angles(x, y) : pairwise_distances(x, y);
    for (const int threads : {1, 3}) {
      options.threads = threads;
      for (const bool values : {true, false}) {
        for (const Int k : {0, 3}) {
          const detail::Question question{
              {2, {}, directed}, k, k > 0 ? detail::kInfinity : matrix[1].lower, values};
          const auto answers =
              detail::search(queries_for(x), detail::gallery_of(y), question, {options});
          check_sorted(answers, matrix, question);
          total.first_witnesses += answers.counts.first_witnesses;
          total.more_witnesses += answers.counts.more_witnesses;
          total.ascent += answers.counts.ascent;
        }
      }
    }
  }
  CHECK(total.first_witnesses > 0 && total.more_witnesses > 0 && total.ascent > 0);
}

// A proved value may be `tol` below the true one, and so below a bound.
TEST(search, a_bound_gives_way_by_the_tolerance) {
  const detail::Rule angle{2, {}, true, 0.25};
  CHECK(angle.least_value({1, 1}) < 0.75 && angle.least_value({1, 1}) > 0.75 - 1e-6);
  const detail::Rule distance{1, {}, false, 0.25};
  CHECK(distance.least_value({1, 0.5}) < detail::combine(0.75, 0.25, 1));
}

TEST(search, a_store_may_change_beside_its_searches) {
  const Cones cones = clustered_cones(12, 3);
  Options options;
  options.threads = 2;
  const auto entries = [&](const Cones& some) {
    return detail::entries_of(some, std::vector<std::string>(some.size()), options);
  };
  detail::Store store;
  store.add(entries(cones), {}, "");
  std::atomic<int> wrong{0};
  const auto ask = [&] {
    for (int round = 0; round < 4; ++round) {
      const detail::Entries all = store.contents().entries;
      const auto answers =
          detail::search({{cones[0]}}, detail::gallery_of(all), {{}, 2}, {options});
      wrong += all[answers.neighbours[0][0].position]->key == detail::Key(0) ? 0 : 1;
    }
  };
  std::thread first(ask);
  std::thread second(ask);
  for (int round = 0; round < 8; ++round)
    store.remove(store.add(entries({cones[0], cones[1]}), {}, ""));
  first.join();
  second.join();
  CHECK(wrong == 0 && store.size() == 12);
}

TEST(search, a_failure_in_one_thread_reaches_the_caller_past_those_that_wait) {
  const Cones cones = clustered_cones(12, 4);
  detail::Gallery gallery = detail::gallery_of(cones);
  std::atomic<int> asked{0};
  gallery.cone = [&](Int i) {
    if (++asked == 3) throw std::range_error("failed");
    return cones[i];
  };
  Options options;
  options.threads = 3;
  CHECK_THROWS(std::range_error, "failed",
               detail::search({{cones[1]}}, gallery, {{}, 5}, {options}));
}

}  // namespace conedist::testing
