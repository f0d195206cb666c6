// The cones of an index, in the order in which they were added. Any thread may call anything.
//
// A search works on a list of the entries as they were when it began. So it holds no lock, and a
// change neither waits for it nor disturbs it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "index/entry.hpp"
#include "index/search.hpp"

namespace conedist::detail {

using Entries = std::vector<std::shared_ptr<const Entry>>;
using NewEntries = std::vector<std::shared_ptr<Entry>>;
using Keys = std::vector<Key>;

/// What the first cones of an index settle for good.
struct Settled {
  Int dim = 0;  // 0 until then
  bool text_keys = false;
  /// Whatever the caller keeps with the index.
  std::string note;
};

/// All that an index holds.
struct Contents {
  Settled settled;
  /// Above every integer key that it has ever had, and at least 0.
  std::uint64_t next_key = 0;
  Entries entries;
};

/// Some entries in their order, and for each list of keys the positions of its own, ascending.
struct Selection {
  Entries entries;
  std::vector<Indices> positions;
};

class Store {
 public:
  Store() = default;
  /// Throws if two entries have one key.
  explicit Store(const Contents& contents);

  /// Adds all entries, under the keys or else the next integers, or throws and adds none. Returns
  /// the keys. The note is taken if they are the first.
  Keys add(const NewEntries& entries, std::optional<Keys> keys, const std::string& note);
  /// Throws what `add` would for these keys.
  void require_new(const Keys& keys) const;
  /// Removes all, or throws and removes none.
  void remove(const Keys& keys);

  [[nodiscard]] Int size() const;
  [[nodiscard]] Settled settled() const;
  /// Null if there is none.
  [[nodiscard]] std::shared_ptr<const Entry> find(const Key& key) const;
  [[nodiscard]] Contents contents() const;
  /// Throws for a key that is not present. One that is given twice counts once.
  [[nodiscard]] Selection select(const std::vector<Keys>& lists) const;

 private:
  void check_new(const Keys& keys) const;
  [[nodiscard]] Int place_of(const Key& key) const;
  void append(const std::shared_ptr<const Entry>& entry);
  void erase(const Key& key);

  mutable std::mutex mutex_;
  Settled settled_;
  std::uint64_t next_key_ = 0;
  Int next_place_ = 0;
  std::map<Int, std::shared_ptr<const Entry>> entries_;  // by place
  std::unordered_map<Key, Int> places_;
};

/// Prepares cones for `add`, with a note for each.
NewEntries entries_of(const Cones& cones, const std::vector<std::string>& notes,
                      const Options& options);
/// Of entries that outlive it.
Gallery gallery_of(const Entries& entries);

}  // namespace conedist::detail
