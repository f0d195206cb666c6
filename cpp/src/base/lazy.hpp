// A value that the first thread to need it builds for all.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include "base/interrupt.hpp"

namespace conedist::detail {

template <class T>
class Lazy {
 public:
  /// `build` returns a std::unique_ptr<T>. Building and waiting can both be interrupted. Neither is
  /// charged to a budget, or a result would depend on which pair came first.
  template <class Build>
  const T& get(Build build) const {
    if (const T* ready = ready_.load(std::memory_order_acquire)) return *ready;
    const Budget uncharged(kUnlimited);
    std::unique_lock lock(mutex_, std::defer_lock);
    while (!lock.try_lock()) {
      checkpoint();
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    if (!value_) {
      std::unique_ptr<T> built = build();
      if (!value_) value_ = std::move(built);  // a poll on this thread may have come first
      ready_.store(value_.get(), std::memory_order_release);
    }
    return *value_;
  }

  [[nodiscard]] bool ready() const { return ready_.load(std::memory_order_acquire) != nullptr; }

 private:
  mutable std::recursive_mutex mutex_;
  mutable std::unique_ptr<T> value_;
  mutable std::atomic<const T*> ready_{nullptr};
};

}  // namespace conedist::detail
