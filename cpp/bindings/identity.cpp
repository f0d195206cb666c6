#include "identity.hpp"

namespace conedist::bindings {

const char* version() { return CONEDIST_VERSION; }

const char* source_digest() { return CONEDIST_SOURCE_DIGEST; }

}  // namespace conedist::bindings
