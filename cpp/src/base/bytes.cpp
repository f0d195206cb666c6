#include "base/bytes.hpp"

#include <algorithm>
#include <new>

namespace conedist::detail {

// Aligning by hand is quicker than the allocator's way, which matters for thousands of small cones.
std::pair<Bytes, std::byte*> Bytes::allocate(Int size) {
  std::size_t room = size + kAlignment;
  const std::shared_ptr<void> block(::operator new(room), [](void* at) { ::operator delete(at); });
  void* start = block.get();
  auto* data = static_cast<std::byte*>(std::align(kAlignment, size, start, room));
  return {{{block, data}, size}, data};
}

Bytes Bytes::copy_of(const void* data, Int size) {
  auto [bytes, to] = allocate(size);
  std::copy_n(static_cast<const std::byte*>(data), size, to);
  return bytes;
}

}  // namespace conedist::detail
