#include "base/watch.hpp"

#include <limits>
#include <utility>

namespace conedist::detail {
namespace {

constexpr Clock::time_point kNever = Clock::time_point::max();
/// Longer limits, about 30 years, would overflow the clock.
constexpr double kLongestLimit = 1e9;

thread_local Watch* current_watch = nullptr;
thread_local Clock::time_point current_deadline = kNever;

}  // namespace

void checkpoint() {
  if (current_watch != nullptr) current_watch->check();
  if (current_deadline != kNever && Clock::now() >= current_deadline) throw TimeUp{};
}

Watch::Watch(std::function<void()> poll, const std::atomic<bool>* cancelled)
    : poll_(std::move(poll)),
      cancelled_(cancelled),
      next_poll_(Clock::now() + kPollInterval),
      outer_(std::exchange(current_watch, this)) {}

Watch::~Watch() { current_watch = outer_; }

void Watch::check() {
  if (cancelled_ != nullptr && cancelled_->load(std::memory_order_relaxed)) throw Cancelled{};
  if (poll_ && Clock::now() >= next_poll_) {
    next_poll_ = Clock::now() + kPollInterval;
    poll_();
  }
}

Deadline::Deadline(double seconds) : outer_(current_deadline) {
  current_deadline = kNever;
  if (seconds < kLongestLimit) {
    const std::chrono::duration<double> limit(seconds);
    current_deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(limit);
  }
}

Deadline::~Deadline() { current_deadline = outer_; }

double Deadline::seconds_left() {
  if (current_deadline == kNever) return std::numeric_limits<double>::infinity();
  return std::chrono::duration<double>(current_deadline - Clock::now()).count();
}

}  // namespace conedist::detail
