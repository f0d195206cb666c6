#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "base/interrupt.hpp"
#include "base/pool.hpp"

namespace conedist::detail {

void parallel_for(Int count, int threads, const std::function<void()>& poll,
                  const std::function<void(Int task, int worker)>& body) {
  std::atomic<Int> next{0};
  std::atomic<int> workers{1};
  std::atomic<bool> cancelled{false};
  std::exception_ptr failure;

  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!cancelled.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&](int worker) {
    guarded([&] {
      const Interruptible interruptible(worker == 0 ? poll : nullptr, &cancelled);
      for (Int task = next++; task < count; task = next++) {
        checkpoint();
        body(task, worker);
      }
    });
  };

  const std::function<void()> job = [&] { work(workers++); };
  std::vector<PoolThread::Loan> helpers;
  helpers.reserve(std::max<Int>(0, std::min<Int>(threads, count) - 1));
  for (Int left = std::min<Int>(threads, count) - 1; left > 0; --left) {
    PoolThread::Loan helper = PoolThread::start(job);
    if (!helper) break;  // those that run take all tasks
    helpers.push_back(std::move(helper));
  }
  work(0);
  for (const PoolThread::Loan& helper : helpers) {
    while (!helper->finish_within(kPollInterval)) {
      if (poll && !cancelled) guarded(poll);
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace conedist::detail
