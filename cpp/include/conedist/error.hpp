// What conedist throws. Each exception is a standard one whose message names the cause, and also an
// Error whose code tells the kind.
#pragma once

#include <cstdint>
#include <string>

namespace conedist {

enum class ErrorCode : std::uint8_t {
  invalid_argument = 1,  ///< std::invalid_argument, as are the next six
  not_finite,            ///< an entry is NaN or infinite
  only_origin,           ///< the cone would be {0}, which has no direction
  bad_key,               ///< a key is present already, is given twice, or is of the wrong kind
  missing_key,           ///< a key is not in the index
  damaged_file,          ///< an index file is none, is cut short, or fails a checksum
  newer_file,            ///< an index file is of a later format
  size_limit,            ///< std::length_error
  numerical,             ///< std::runtime_error, as is the next: a solver did not converge
  unavailable,           ///< the build or the system lacks something
};

class Error {
 public:
  explicit Error(ErrorCode code) : code_(code) {}
  [[nodiscard]] ErrorCode code() const { return code_; }
  [[nodiscard]] virtual const char* what() const noexcept = 0;

 protected:
  Error(const Error&) = default;
  Error& operator=(const Error&) = default;
  ~Error() = default;

 private:
  ErrorCode code_;
};

namespace detail {
[[noreturn]] void fail(ErrorCode code, const std::string& message);
}

}  // namespace conedist
