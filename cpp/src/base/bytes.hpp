// Memory that does not change, and lives as long as any part of it is held: a block of its own, or
// a mapped file.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "base/grid.hpp"

namespace conedist::detail {

class Bytes {
 public:
  /// Blocks and mapped files begin at a multiple of this.
  static constexpr Int kAlignment = 64;

  Bytes() = default;
  Bytes(std::shared_ptr<const std::byte> data, Int size) : data_(std::move(data)), size_(size) {}

  /// A new block, and the address at which to fill it.
  static std::pair<Bytes, std::byte*> allocate(Int size);
  static Bytes copy_of(const void* data, Int size);

  [[nodiscard]] const std::byte* data() const { return data_.get(); }
  [[nodiscard]] Int size() const { return size_; }
  [[nodiscard]] Bytes part(Int offset, Int size) const { return {{data_, data() + offset}, size}; }
  template <class T>
  [[nodiscard]] const T* at(Int offset) const {
    return reinterpret_cast<const T*>(data() + offset);
  }

 private:
  std::shared_ptr<const std::byte> data_;
  Int size_ = 0;
};

constexpr Int aligned_size(Int size) { return round_up(size, Bytes::kAlignment); }

}  // namespace conedist::detail
