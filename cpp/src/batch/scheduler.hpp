// Hands the pairs of a batch to the threads, and tells the caller's poll how many are finished.
#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <functional>
#include <utility>
#include <vector>

#include "base/parallel.hpp"
#include "conedist/conedist.hpp"

namespace conedist::detail {

class Scheduler {
 public:
  explicit Scheduler(const Options& options) : options_(options) {}

  /// Calls body(task, worker) for each task < count, one at a time, since one can cost more than
  /// all others.
  void run(Int count, const std::function<void(Int, int)>& body) const {
    parallel_for(count, options_.threads, [this] { poll(); }, body);
  }

  /// Calls body(first, second) for each pair of a list.
  template <class First, class Second, class Body>
  void for_pairs(const std::vector<std::pair<First, Second>>& pairs, Body body) const {
    run(static_cast<Int>(pairs.size()),
        [&](Int task, int /*worker*/) { body(pairs[task].first, pairs[task].second); });
  }

  /// The same with a third argument: the thread's own workspace, made of `arguments`.
  template <class Workspace, class Pair, class Body, class... Arguments>
  void for_pairs_with(const std::vector<Pair>& pairs, Body body,
                      const Arguments&... arguments) const {
    std::deque<Workspace> workspaces;
    while (workspaces.size() < std::min<std::size_t>(options_.threads, pairs.size())) {
      workspaces.emplace_back(arguments...);
    }
    run(static_cast<Int>(pairs.size()), [&](Int task, int worker) {
      body(pairs[task].first, pairs[task].second, workspaces[worker]);
    });
  }

  void finish(std::size_t pairs) { finished_.fetch_add(pairs, std::memory_order_relaxed); }
  void poll() const {
    if (options_.poll) options_.poll(finished_);
  }

 private:
  const Options& options_;
  std::atomic<std::size_t> finished_{0};
};

}  // namespace conedist::detail
