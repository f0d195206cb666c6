// Stopping work: by the caller's poll, by another thread's failure, by a deadline or by a budget.
//
// Long loops call checkpoint(), which throws when the thread should stop. So every step keeps the
// bracket valid at all times, and none needs an exit path of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>

namespace conedist::detail {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kPollInterval{50};

/// Work is counted, not timed, so that a result does not depend on the load of the machine. The
/// unit is a multiplication in a product of a matrix and a vector.
using Cost = std::int64_t;
constexpr Cost kUnlimited = std::numeric_limits<Cost>::max() / 4;
/// So many multiplications in a product of two matrices take as long as one unit.
constexpr Cost kMatrixSpeedup = 8;

struct Cancelled {};
struct TimeUp {};
struct BudgetSpent {};

/// Counts `cost` against this thread's budget, and throws if the thread should stop.
void checkpoint(Cost cost = 0);

/// While it lives, checkpoint() on this thread calls `poll` now and then, and obeys `cancelled`.
class Interruptible {
 public:
  explicit Interruptible(std::function<void()> poll, const std::atomic<bool>* cancelled = nullptr);
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  ~Interruptible();

  void check();

 private:
  std::function<void()> poll_;
  const std::atomic<bool>* cancelled_;
  Clock::time_point next_poll_;
  Interruptible* outer_;
};

/// While it lives, checkpoint() on this thread throws TimeUp once `seconds` have passed and
/// `least_work` is done.
class Deadline {
 public:
  explicit Deadline(double seconds, Cost least_work = 0);
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline();

  /// Infinite when this thread has no deadline.
  static double seconds_left();

 private:
  Clock::time_point outer_;
  Cost outer_least_work_;
};

/// While it lives, checkpoint() on this thread throws BudgetSpent once more than `limit` is
/// counted. An enclosing budget is suspended meanwhile, and not charged.
class Budget {
 public:
  explicit Budget(Cost limit);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  static Cost left();

 private:
  Cost outer_;
};

/// Runs `step` on at most `share` of this thread's budget. Returns whether it ran to its end.
bool within_budget(Cost share, const std::function<void()>& step);

}  // namespace conedist::detail
