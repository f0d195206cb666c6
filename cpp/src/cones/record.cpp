#include "cones/record.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>
#include <vector>

#include "base/interrupt.hpp"
#include "conedist/error.hpp"
#include "cones/shape.hpp"

namespace conedist::detail {
namespace {

/// Long rows of floats begin on a line of the cache. Rows a multiple of 2 KiB apart would compete
/// for the same sets of it.
template <class T>
Int record_stride(Int dim) {
  if (std::is_same_v<T, double> || dim < 8 * kLanes) return dim;
  return round_up(dim, kLanes) + (round_up(dim, kLanes) % 512 == 0 ? kLanes : 0);
}

/// Divides a row by 2^exponent. Returns whether single precision holds the result.
template <class T>
bool scale_row(const T* row, Int dim, int exponent, double* doubles, float* floats) {
  if (exponent >= std::numeric_limits<double>::min_exponent) {
    return kernels_for<T>().convert(row, dim, std::ldexp(1.0, -exponent), doubles, floats);
  }
  std::vector<double> raised(row, row + dim);  // 2^-exponent would overflow
  for (double& entry : raised) entry = std::ldexp(entry, -exponent);
  return kernels().f64.convert(raised.data(), dim, 1, doubles, floats);
}

}  // namespace

/// Returns false if a row does not fit the type.
template <class Stored, class T>
bool ConeRecord::fill(const T* rows, Int count, Int dim) {
  constexpr bool kSingle = std::is_same_v<Stored, float>;
  const Int stride = record_stride<Stored>(dim);
  const auto number = [](Int n) { return static_cast<std::uint32_t>(n); };
  header_ = {number(count), number(count), number(dim), number(stride), sizeof(Stored)};
  auto [bytes, start] = Bytes::allocate(size());
  std::fill_n(start, rows_offset(), std::byte{});
  auto* exponents = reinterpret_cast<std::int32_t*>(start + sizeof(Header));
  auto* to = reinterpret_cast<Stored*>(start + rows_offset());
  std::vector<std::conditional_t<kSingle, double, float>> other(dim);
  for (Int i = 0; i < count; ++i) {
    if (i % 256 == 255) checkpoint();
    const T* row = rows + i * dim;
    const double largest = largest_entry(row, dim, i);
    if (largest == 0) {
      exponents[i] = kZeroRow;
      --header_.count;
      continue;
    }
    std::frexp(largest, &exponents[i]);
    if constexpr (kSingle) {
      if (!scale_row(row, dim, exponents[i], other.data(), to)) return false;
    } else {
      scale_row(row, dim, exponents[i], to, other.data());
    }
    to = std::fill_n(to + dim, stride - dim, Stored{0});
  }
  std::memcpy(start, &header_, sizeof(Header));
  bytes_ = bytes.part(0, size());
  return true;
}

template <class T>
ConeRecord::ConeRecord(const T* rows, Int count, Int dim) {
  // Measured doubles show by their first entry that they need their own type.
  const double first = std::abs(rows[0]);
  const bool needs_double = first > 1e-30 && first < 1e30 && static_cast<float>(first) != first;
  if (needs_double || !fill<float>(rows, count, dim)) fill<double>(rows, count, dim);
  if (header_.count == 0) {
    fail(ErrorCode::invalid_argument, "every row is zero, so they generate no direction");
  }
}
template ConeRecord::ConeRecord(const float*, Int, Int);
template ConeRecord::ConeRecord(const double*, Int, Int);

ConeRecord::ConeRecord(Bytes bytes, Int dim) : bytes_(std::move(bytes)) {
  const auto require = [](bool holds) {
    if (!holds) fail(ErrorCode::damaged_file, "the rows of a cone are damaged");
  };
  require(bytes_.size() >= static_cast<Int>(sizeof(Header)));
  std::memcpy(&header_, bytes_.data(), sizeof(Header));
  require(header_.dim == dim && header_.stride >= dim && header_.stride <= dim + 2 * kLanes);
  require(count() > 0 && count() <= given_count() && header_.given_count <= kMaxRows);
  require(single() || (header_.entry_size == sizeof(double) && header_.stride == dim));
  require(size() == bytes_.size());
  require(std::count(exponents(), exponents() + given_count(), kZeroRow) ==
          given_count() - count());
  for (Int i = 0; i < count(); ++i) {
    const double largest = single() ? kernels().f32.largest(row<float>(i), dim)
                                    : kernels().f64.largest(row<double>(i), dim);
    require(largest >= 0.5 && largest < 1);
  }
}

}  // namespace conedist::detail
