#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/interrupt.hpp"

namespace conedist::detail {

void parallel_for(Int count, int threads, const std::function<void()>& poll,
                  const std::function<void(Int task, int worker)>& body) {
  std::atomic<Int> next{0};
  std::atomic<bool> cancelled{false};
  std::mutex mutex;
  std::condition_variable changed;
  std::exception_ptr failure;
  std::size_t finished = 0;

  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      const std::scoped_lock lock(mutex);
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

  std::vector<std::thread> pool;
  pool.reserve(std::min<Int>(threads, count));
  for (int worker = 1; worker < std::min<Int>(threads, count); ++worker) {
    try {
      pool.emplace_back([&, worker] {
        // A thread's exception state is allocated on first use, and the C library aborts if that
        // fails. Use it now, so that running out of memory later is an ordinary exception.
        [[maybe_unused]] const volatile int pending = std::uncaught_exceptions();
        work(worker);
        const std::scoped_lock lock(mutex);
        ++finished;
        changed.notify_one();
      });
    } catch (const std::exception&) {
      break;  // the system has no more threads to give; those that run take all tasks
    }
  }
  work(0);
  const auto wait = [&] {
    std::unique_lock lock(mutex);
    return changed.wait_for(lock, kPollInterval, [&] { return finished == pool.size(); });
  };
  while (!wait()) {
    if (poll && !cancelled) guarded(poll);
  }
  for (auto& thread : pool) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace conedist::detail
