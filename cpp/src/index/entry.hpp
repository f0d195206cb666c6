// One cone of an index: its key, its record and its sketch.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "base/lazy.hpp"
#include "conedist/conedist.hpp"
#include "cones/sketch.hpp"

namespace conedist::detail {

using Key = std::variant<std::int64_t, std::string>;
/// A key as it should read in a message.
std::string text(const Key& key);

/// A hash that any change within eight aligned bytes is sure to alter. docs/index-file.md defines
/// it.
std::uint64_t checksum(const std::byte* data, Int size);

/// Bytes that came from a file carry the checksum that it states for them.
struct Block {
  Bytes bytes;
  std::optional<std::uint64_t> stated_checksum{};
};

class Entry {
 public:
  /// Shares the record of a polyhedral cone, and keeps nothing else of it.
  Entry(const Cone& cone, std::string note);
  /// Nothing is read until it is used.
  Entry(Block record, Block sketch, Int dim, std::string note)
      : record_(std::move(record)),
        sketch_block_(std::move(sketch)),
        dim_(dim),
        note_(std::move(note)) {}

  [[nodiscard]] Int dim() const { return dim_; }
  /// Whatever the caller keeps with the cone.
  [[nodiscard]] const std::string& note() const { return note_; }

  /// These throw if the bytes are damaged. The cone is a new view of the record each time, so that
  /// what a proof makes for it goes with it.
  [[nodiscard]] Cone cone() const;
  [[nodiscard]] const Sketch& sketch() const;
  [[nodiscard]] const Bytes& record_bytes() const { return checked(record_); }

  /// The bytes of the record and of the sketch.
  [[nodiscard]] Int size() const { return record_.bytes.size() + sketch_block_.bytes.size(); }

  /// It is set when the entry joins an index.
  Key key;

 private:
  [[nodiscard]] const Bytes& checked(const Block& block) const;

  Block record_, sketch_block_;
  Int dim_;
  std::string note_;
  Lazy<Sketch> sketch_;
};

}  // namespace conedist::detail
