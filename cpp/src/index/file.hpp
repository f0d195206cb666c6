// The file of an index. docs/index-file.md gives the format.
#pragma once

#include <functional>

#include "index/store.hpp"

namespace conedist::detail {

/// Gives `write` the bytes of the file, in order. Throws if an entry from another file is damaged.
void write_index(const Contents& contents, const std::function<void(const std::byte*, Int)>& write);

/// The entries are views of the bytes. Only the header and the directory are read and checked now,
/// and each cone when it is first used. Throws if they are damaged, or of a later format.
Contents read_index(const Bytes& file);

/// Checks every cone now.
void check_entries(const Entries& entries);

}  // namespace conedist::detail
