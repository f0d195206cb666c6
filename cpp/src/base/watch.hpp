// Stopping work from outside: by the caller's poll, by another thread's failure, or by a deadline.
//
// Long loops call checkpoint(), which throws when the thread should stop. So every step keeps the
// bracket valid at all times, and none needs an exit path of its own.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

namespace conedist::detail {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kPollInterval{50};

struct Cancelled {};
struct TimeUp {};

void checkpoint();

/// While it lives, checkpoint() on this thread calls `poll` now and then, and obeys `cancelled`.
class Watch {
 public:
  explicit Watch(std::function<void()> poll, const std::atomic<bool>* cancelled = nullptr);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  void check();

 private:
  std::function<void()> poll_;
  const std::atomic<bool>* cancelled_;
  Clock::time_point next_poll_;
  Watch* outer_;
};

/// While it lives, checkpoint() on this thread throws TimeUp once `seconds` have passed.
class Deadline {
 public:
  explicit Deadline(double seconds);
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline();

  /// Infinite when this thread has no deadline.
  static double seconds_left();

 private:
  Clock::time_point outer_;
};

}  // namespace conedist::detail
