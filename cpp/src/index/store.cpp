#include "index/store.hpp"

#include <algorithm>
#include <limits>
#include <unordered_set>

#include "batch/scheduler.hpp"

namespace conedist::detail {
namespace {

bool is_text(const Key& key) { return std::holds_alternative<std::string>(key); }

void require_distinct(const Keys& keys) {
  std::unordered_set<Key> seen;
  for (const Key& key : keys) {
    if (!seen.insert(key).second)
      fail(ErrorCode::bad_key, "the key " + text(key) + " is given twice");
  }
}

}  // namespace

Store::Store(const Contents& contents) : settled_(contents.settled), next_key_(contents.next_key) {
  places_.reserve(contents.entries.size());
  for (const auto& entry : contents.entries) {
    if (places_.count(entry->key) > 0) {
      fail(ErrorCode::damaged_file, "the index file has the key " + text(entry->key) + " twice");
    }
    append(entry);
  }
}

void Store::append(const std::shared_ptr<const Entry>& entry) {
  const Int place = next_place_++;
  places_.emplace(entry->key, place);
  entries_.emplace_hint(entries_.end(), place, entry);
}

void Store::erase(const Key& key) {
  const auto found = places_.find(key);
  if (found == places_.end()) return;
  entries_.erase(found->second);
  places_.erase(found);
}

void Store::check_new(const Keys& keys) const {
  for (const Key& key : keys) {
    const bool text_keys = settled_.dim > 0 ? settled_.text_keys : is_text(keys[0]);
    if (is_text(key) != text_keys) {
      fail(ErrorCode::bad_key, std::string("the keys of this index are ") +
                                   (text_keys ? "strings" : "integers") + ", but one is " +
                                   text(key));
    }
    if (places_.count(key) > 0) {
      fail(ErrorCode::bad_key, "the key " + text(key) + " is in the index already");
    }
  }
  require_distinct(keys);
}

void Store::require_new(const Keys& keys) const {
  const std::scoped_lock lock(mutex_);
  check_new(keys);
}

Keys Store::add(const NewEntries& entries, std::optional<Keys> keys, const std::string& note) {
  const std::scoped_lock lock(mutex_);
  if (!keys) {
    constexpr std::uint64_t kLargest = std::numeric_limits<std::int64_t>::max();
    keys.emplace();
    for (std::uint64_t key = next_key_; keys->size() < entries.size(); ++key) {
      if (settled_.text_keys)
        fail(ErrorCode::bad_key, "the keys of this index are strings; give them");
      if (key > kLargest) fail(ErrorCode::bad_key, "no integer is left above the keys; give them");
      keys->emplace_back(static_cast<std::int64_t>(key));
    }
  }
  if (keys->size() != entries.size()) {
    fail(ErrorCode::invalid_argument, "there are " + std::to_string(entries.size()) +
                                          " cones, but " + std::to_string(keys->size()) + " keys");
  }
  if (entries.empty()) return {};
  check_new(*keys);
  Settled settled =
      settled_.dim > 0 ? settled_ : Settled{entries[0]->dim(), is_text((*keys)[0]), note};
  for (const auto& entry : entries) require_same_dimension(settled.dim, entry->dim());
  try {
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entries[i]->key = (*keys)[i];
      append(entries[i]);
    }
  } catch (...) {
    for (const Key& key : *keys) erase(key);
    throw;
  }
  settled_ = std::move(settled);
  for (const Key& key : *keys) {
    const auto* number = std::get_if<std::int64_t>(&key);
    if (number != nullptr && *number >= 0) {
      next_key_ = std::max(next_key_, static_cast<std::uint64_t>(*number) + 1);
    }
  }
  return std::move(*keys);
}

Int Store::place_of(const Key& key) const {
  const auto found = places_.find(key);
  if (found == places_.end())
    fail(ErrorCode::missing_key, "the key " + text(key) + " is not in the index");
  return found->second;
}

void Store::remove(const Keys& keys) {
  require_distinct(keys);
  const std::scoped_lock lock(mutex_);
  for (const Key& key : keys) std::ignore = place_of(key);
  for (const Key& key : keys) erase(key);
}

Int Store::size() const {
  const std::scoped_lock lock(mutex_);
  return static_cast<Int>(entries_.size());
}

Settled Store::settled() const {
  const std::scoped_lock lock(mutex_);
  return settled_;
}

std::shared_ptr<const Entry> Store::find(const Key& key) const {
  const std::scoped_lock lock(mutex_);
  const auto found = places_.find(key);
  return found == places_.end() ? nullptr : entries_.at(found->second);
}

Contents Store::contents() const {
  const std::scoped_lock lock(mutex_);
  Contents all{settled_, next_key_, {}};
  all.entries.reserve(entries_.size());
  for (const auto& [place, entry] : entries_) all.entries.push_back(entry);
  return all;
}

Selection Store::select(const std::vector<Keys>& lists) const {
  const auto sort_distinct = [](Indices& numbers) {
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  };
  const std::scoped_lock lock(mutex_);
  Selection chosen;
  Indices all;
  for (const Keys& keys : lists) {
    Indices& places = chosen.positions.emplace_back();
    for (const Key& key : keys) places.push_back(place_of(key));
    sort_distinct(places);
    all.insert(all.end(), places.begin(), places.end());
  }
  sort_distinct(all);
  for (const Int place : all) chosen.entries.push_back(entries_.at(place));
  for (Indices& places : chosen.positions) {
    for (Int& place : places) place = std::lower_bound(all.begin(), all.end(), place) - all.begin();
  }
  return chosen;
}

NewEntries entries_of(const Cones& cones, const std::vector<std::string>& notes,
                      const Options& options) {
  NewEntries entries(cones.size());
  Scheduler scheduler(options);
  scheduler.run(static_cast<Int>(cones.size()), [&](Int i, int /*worker*/) {
    entries[i] = std::make_shared<Entry>(cones[i], notes.at(i));
    scheduler.finish(1);
  });
  return entries;
}

Gallery gallery_of(const Entries& entries) {
  return {static_cast<Int>(entries.size()),
          [&entries](Int i) -> const Sketch& { return entries[i]->sketch(); },
          [&entries](Int i) { return entries[i]->cone(); }};
}

}  // namespace conedist::detail
