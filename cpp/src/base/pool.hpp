// Threads that wait between calls, so that a short call neither starts one nor loses what its
// workspaces hold. Those that wait are ended before a fork and at exit, and start again on demand.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

namespace conedist::detail {

/// A thread of the pool, which runs one job at a time.
class PoolThread {
 public:
  struct Return {
    void operator()(PoolThread* thread) const noexcept;
  };
  /// It goes back to the pool once its job, if it has begun, has ended.
  using Loan = std::unique_ptr<PoolThread, Return>;
  /// Gives a job to a thread. It must outlive the loan, and not throw. Null if the system has no
  /// more threads to give.
  static Loan start(const std::function<void()>& job);

  PoolThread();
  PoolThread(const PoolThread&) = delete;
  PoolThread& operator=(const PoolThread&) = delete;
  ~PoolThread();

  /// Takes back a job that has not begun, or waits for its end. Returns false if that takes longer.
  bool finish_within(std::chrono::milliseconds limit);

 private:
  void serve();

  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void()>* job_ = nullptr;
  bool running_ = false;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace conedist::detail
