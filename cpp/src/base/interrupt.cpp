#include "base/interrupt.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

namespace conedist::detail {
namespace {

constexpr Clock::time_point kNever = Clock::time_point::max();
/// Longer limits, about 30 years, would overflow the clock.
constexpr double kLongestLimit = 1e9;

struct ThreadLimits {
  Interruptible* scope = nullptr;
  Clock::time_point deadline = kNever;
  Cost least_work = 0;  // still to be done before the deadline counts
  Cost budget = kUnlimited;
};
thread_local ThreadLimits thread_limits;

/// Good to a few milliseconds. The exact time costs as much as a step on small cones.
Clock::time_point coarse_now() {
#ifdef CLOCK_MONOTONIC_COARSE
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return Clock::time_point(std::chrono::seconds(now.tv_sec) +
                           std::chrono::nanoseconds(now.tv_nsec));
#else
  return Clock::now();
#endif
}

}  // namespace

void checkpoint(Cost cost) {
  ThreadLimits& own = thread_limits;
  own.budget -= cost;
  own.least_work -= cost;
  if (own.scope != nullptr) own.scope->check();
  if (own.deadline != kNever && own.least_work <= 0 && Clock::now() >= own.deadline) throw TimeUp{};
  if (own.budget < 0) throw BudgetSpent{};
}

Interruptible::Interruptible(std::function<void()> poll, const std::atomic<bool>* cancelled)
    : poll_(std::move(poll)),
      cancelled_(cancelled),
      next_poll_(coarse_now() + kPollInterval),
      outer_(std::exchange(thread_limits.scope, this)) {}

Interruptible::~Interruptible() { thread_limits.scope = outer_; }

void Interruptible::check() {
  if (cancelled_ != nullptr && cancelled_->load(std::memory_order_relaxed)) throw Cancelled{};
  if (poll_ && coarse_now() >= next_poll_) {
    next_poll_ = coarse_now() + kPollInterval;
    // The poll may call the library again, and that work is not ours.
    const Deadline no_deadline(kLongestLimit);
    const Budget no_budget(kUnlimited);
    poll_();
  }
}

Deadline::Deadline(double seconds, Cost least_work)
    : outer_(std::exchange(thread_limits.deadline, kNever)),
      outer_least_work_(std::exchange(thread_limits.least_work, least_work)) {
  if (seconds < kLongestLimit) {
    const std::chrono::duration<double> limit(seconds);
    thread_limits.deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(limit);
  }
}

Deadline::~Deadline() {
  thread_limits.deadline = outer_;
  thread_limits.least_work = outer_least_work_;
}

double Deadline::seconds_left() {
  if (thread_limits.deadline == kNever) return std::numeric_limits<double>::infinity();
  return std::chrono::duration<double>(thread_limits.deadline - Clock::now()).count();
}

Budget::Budget(Cost limit) : outer_(std::exchange(thread_limits.budget, limit)) {}

Budget::~Budget() { thread_limits.budget = outer_; }

Cost Budget::left() { return thread_limits.budget; }

bool within_budget(Cost share, const std::function<void()>& step) {
  const Cost granted = std::min(share, thread_limits.budget);
  Cost unused = 0;
  bool finished = true;
  {
    const Budget budget(granted);
    try {
      step();
    } catch (const BudgetSpent&) {
      finished = false;
    }
    unused = thread_limits.budget;
  }
  thread_limits.budget -= granted - unused;
  return finished;
}

}  // namespace conedist::detail
