#include "index/entry.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "cones/polyhedral.hpp"

namespace conedist::detail {

std::string text(const Key& key) {
  const auto* name = std::get_if<std::string>(&key);
  return name != nullptr ? "'" + *name + "'" : std::to_string(std::get<std::int64_t>(key));
}

// Each step is one to one in the hash, and in the word. Four lanes overlap their multiplications.
std::uint64_t checksum(const std::byte* data, Int size) {
  const auto mixed = [](std::uint64_t hash, std::uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return hash << 29U | hash >> 35U;
  };
  using Lanes = std::array<std::uint64_t, 4>;
  constexpr Int kStep = sizeof(Lanes);
  Lanes lanes{1, 2, 3, 4};
  const auto take = [&](const std::byte* from, Int bytes) {
    Lanes words{};
    std::memcpy(words.data(), from, bytes);
    for (std::size_t t = 0; t < 4; ++t) lanes[t] = mixed(lanes[t], words[t]);
  };
  Int at = 0;
  for (; at + kStep <= size; at += kStep) take(data + at, kStep);
  if (at < size) take(data + at, size - at);
  auto hash = static_cast<std::uint64_t>(size);
  for (const std::uint64_t lane : lanes) hash = mixed(hash, lane);
  return hash;
}

Entry::Entry(const Cone& cone, std::string note)
    : dim_(cone.shape().dim()), note_(std::move(note)) {
  const auto* polyhedral = cone.shape().as<Polyhedral>();
  if (polyhedral == nullptr) {
    fail(ErrorCode::invalid_argument, "an index holds only cones that are given by generators");
  }
  record_.bytes = polyhedral->record().bytes();
  sketch_block_.bytes = polyhedral->sketch().bytes();
}

const Bytes& Entry::checked(const Block& block) const {
  const Bytes& bytes = block.bytes;
  if (block.stated_checksum && block.stated_checksum != checksum(bytes.data(), bytes.size())) {
    fail(ErrorCode::damaged_file,
         "the index file is damaged: the cone with the key " + text(key) + " fails its checksum");
  }
  return bytes;
}

Cone Entry::cone() const {
  return Cone(std::make_shared<Polyhedral>(ConeRecord(record_bytes(), dim_)));
}

const Sketch& Entry::sketch() const {
  return sketch_.get([this] { return std::make_unique<Sketch>(checked(sketch_block_), dim_); });
}

}  // namespace conedist::detail
