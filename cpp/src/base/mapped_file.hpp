#pragma once

#include <string>

#include "base/bytes.hpp"

namespace conedist::detail {

/// The content of a file, mapped for reading. Its name may then be given to another file, but it
/// must not be changed in place. On Windows the path is in UTF-8. Throws std::system_error.
Bytes map_file(const std::string& path);

}  // namespace conedist::detail
