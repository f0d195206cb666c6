#include "conedist/error.hpp"

#include <stdexcept>

namespace conedist::detail {
namespace {

template <class Standard>
struct Coded final : Standard, Error {
  Coded(ErrorCode code, const std::string& message) : Standard(message), Error(code) {}
  [[nodiscard]] const char* what() const noexcept override { return Standard::what(); }
};

}  // namespace

void fail(ErrorCode code, const std::string& message) {
  if (code < ErrorCode::size_limit) throw Coded<std::invalid_argument>(code, message);
  if (code == ErrorCode::size_limit) throw Coded<std::length_error>(code, message);
  throw Coded<std::runtime_error>(code, message);
}

}  // namespace conedist::detail
