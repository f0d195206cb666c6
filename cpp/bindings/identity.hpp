// What this build is of. Any edit changes the digest, so it has a small unit to itself.
#pragma once

namespace conedist::bindings {

const char* version();
/// See cmake/source_digest.cmake.
const char* source_digest();

}  // namespace conedist::bindings
