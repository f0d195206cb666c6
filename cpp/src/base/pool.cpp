#include "base/pool.hpp"

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <utility>
#include <vector>

#ifndef _WIN32
#include <pthread.h>
#endif

#include "base/interrupt.hpp"

namespace conedist::detail {
namespace {

/// A thread that is lent is not here, so a child of a fork never hears of it.
struct WaitingThreads {
  std::mutex mutex;
  std::vector<std::unique_ptr<PoolThread>> threads;
  std::size_t room = 0;
};

// It is never destroyed, since a call may still be running on another thread at exit.
WaitingThreads& waiting_threads() {
  static WaitingThreads* const waiting = [] {
    auto* made = new WaitingThreads;
    made->room = std::max(1U, std::thread::hardware_concurrency());
    made->threads.reserve(made->room);
#ifndef _WIN32  // Windows has no fork, and has ended all threads before it unloads a library.
    const auto unlock = [] { waiting_threads().mutex.unlock(); };
    const auto lock_and_end = [] {
      waiting_threads().mutex.lock();
      waiting_threads().threads.clear();
    };
    pthread_atfork(lock_and_end, unlock, unlock);
    std::atexit([] {
      const std::scoped_lock lock(waiting_threads().mutex);
      waiting_threads().threads.clear();
      waiting_threads().room = 0;
    });
#endif
    return made;
  }();
  return *waiting;
}

}  // namespace

PoolThread::Loan PoolThread::start(const std::function<void()>& job) {
  Loan loan;
  {
    WaitingThreads& waiting = waiting_threads();
    const std::scoped_lock lock(waiting.mutex);
    if (!waiting.threads.empty()) {
      loan.reset(waiting.threads.back().release());
      waiting.threads.pop_back();
    }
  }
  try {
    if (!loan) loan.reset(new PoolThread);
  } catch (const std::exception&) {
    return nullptr;
  }
  {
    const std::scoped_lock lock(loan->mutex_);
    loan->job_ = &job;
  }
  loan->changed_.notify_all();
  return loan;
}

void PoolThread::Return::operator()(PoolThread* thread) const noexcept {
  std::unique_ptr<PoolThread> returned(thread);
  while (!thread->finish_within(kPollInterval)) {
  }
  WaitingThreads& waiting = waiting_threads();
  const std::scoped_lock lock(waiting.mutex);
  if (waiting.threads.size() < waiting.room) waiting.threads.push_back(std::move(returned));
}

PoolThread::PoolThread() : thread_([this] { serve(); }) {}

PoolThread::~PoolThread() {
  {
    const std::scoped_lock lock(mutex_);
    ending_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

bool PoolThread::finish_within(std::chrono::milliseconds limit) {
  std::unique_lock lock(mutex_);
  job_ = nullptr;
  return changed_.wait_for(lock, limit, [this] { return !running_; });
}

void PoolThread::serve() {
  // A thread's exception state is allocated on first use, and the C library aborts if that fails.
  // Use it now, so that running out of memory later is an ordinary exception.
  [[maybe_unused]] const volatile int pending = std::uncaught_exceptions();
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return job_ != nullptr || ending_; });
    if (ending_) return;
    const std::function<void()>* job = std::exchange(job_, nullptr);
    running_ = true;
    lock.unlock();
    (*job)();
    lock.lock();
    running_ = false;
    changed_.notify_all();
  }
}

}  // namespace conedist::detail
