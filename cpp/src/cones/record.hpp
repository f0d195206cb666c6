// The generators of a polyhedral cone as one flat block, which may be owned or lie in a file. It
// holds nothing that depends on the processor. docs/index-file.md gives the layout.
//
// Each row is multiplied by a power of two, which is exact, so that its largest entry lies in
// [1/2, 1). Rows are kept in single precision if that loses nothing, and zero rows are left out.
#pragma once

#include <cstdint>
#include <limits>

#include "base/bytes.hpp"

namespace conedist::detail {

class ConeRecord {
 public:
  /// The exponent of a zero row.
  static constexpr std::int32_t kZeroRow = std::numeric_limits<std::int32_t>::min();

  /// Throws if an entry is not finite, or if all are zero.
  template <class T>
  ConeRecord(const T* rows, Int count, Int dim);
  /// From stored bytes. Throws unless they are a record of that dimension.
  ConeRecord(Bytes bytes, Int dim);

  [[nodiscard]] const Bytes& bytes() const { return bytes_; }
  [[nodiscard]] Int count() const { return header_.count; }
  [[nodiscard]] Int dim() const { return header_.dim; }
  [[nodiscard]] bool single() const { return header_.entry_size == sizeof(float); }
  /// T is float if the record is single, and otherwise double.
  template <class T>
  [[nodiscard]] const T* row(Int i) const {
    return bytes_.at<T>(rows_offset()) + i * header_.stride;
  }
  /// Each of the rows that were given is 2 to its exponent times a row here.
  [[nodiscard]] Int given_count() const { return header_.given_count; }
  [[nodiscard]] const std::int32_t* exponents() const {
    return bytes_.at<std::int32_t>(sizeof(Header));
  }

 private:
  struct Header {
    std::uint32_t given_count, count, dim, stride, entry_size;
  };

  [[nodiscard]] Int rows_offset() const {
    return aligned_size(sizeof(Header) + given_count() * sizeof(std::int32_t));
  }
  [[nodiscard]] Int size() const {
    return rows_offset() + count() * header_.stride * header_.entry_size;
  }
  template <class Stored, class T>
  bool fill(const T* rows, Int count, Int dim);

  Header header_{};
  Bytes bytes_;
};

}  // namespace conedist::detail
