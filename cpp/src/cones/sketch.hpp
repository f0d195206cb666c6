// What a search keeps of a polyhedral cone to rule it out: its unit rows rounded to 16-bit
// integers, outlying ones first, and the inverse of their Gram matrix. It is one flat block, which
// may be owned or lie in a file. docs/index-file.md gives the layout.
//
// Write H for the rounded rows, in units of 2^-15, and B = H'H. Inner products of such rows are
// exact integers, so what a sketch states holds on every processor. index/sketch_bounds.hpp turns
// it into bounds on angles.
#pragma once

#include <cstdint>

#include "base/bytes.hpp"
#include "base/linalg.hpp"
#include "cones/record.hpp"

namespace conedist::detail {

class Sketch {
 public:
  /// The inner product of two rounded rows is an integer times this.
  static constexpr double kProductUnit = 0x1p-30;

  struct Header {
    /// Each row is within `row_slack` radians of a generator of the cone.
    std::uint32_t count;
    /// So many leading rows generate a cone that comes within `cone_slack` of every direction of
    /// the true one. None do if that is too large, or is not clearly pointed.
    std::uint32_t spanning;
    /// Of the inverse: `spanning` taken up to a multiple of 4, or 0 if those rows are dependent.
    std::uint32_t order;
    /// Whether there is a row for each generator of the cone.
    std::uint32_t complete;
    double row_slack, cone_slack;
    /// |Hy| >= depth |y|_1 for all y >= 0.
    double depth;
    /// z'B⁻¹z <= growth |Rz|² for all z, even as the kernel computes the right side.
    double growth;
  };

  /// Of the cone of the record's rows times `scale`, which is within `slack` of the true one.
  Sketch(const ConeRecord& record, const Vector& scale, double slack, bool all_generators);
  /// From stored bytes. Throws unless their size is that of a sketch of that dimension.
  Sketch(Bytes bytes, Int dim);
  /// One without rows, which bounds nothing.
  Sketch() = default;

  [[nodiscard]] const Bytes& bytes() const { return bytes_; }
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] Int count() const { return header_.count; }
  [[nodiscard]] Int pairs() const { return pairs_; }
  /// The rows from `first` on, which is a multiple of kGroup.
  [[nodiscard]] RowGroup group(Int first) const {
    return {bytes_.at<std::int16_t>(rows_offset()) + 2 * first * pairs_,
            std::min(kGroup, count() - first)};
  }
  /// The squared length of each row, as an integer.
  [[nodiscard]] const std::int32_t* squared_lengths() const {
    return bytes_.at<std::int32_t>(sizeof(Header));
  }
  /// The arguments of the kernel `dual_lengths`. M is near B⁻¹, and R near the inverse of its lower
  /// Cholesky factor.
  [[nodiscard]] const float* steps() const { return bytes_.at<float>(steps_offset()); }
  [[nodiscard]] const float* matrix() const { return steps() + header_.order; }

  /// products[j * kGroup + t] = <row j, witnesses[t]>, for at least the first `rows` rows.
  void multiply(Int rows, RowGroup witnesses, std::int32_t* products) const;
  /// B for the first `rows` rows, padded with zeros.
  void gram(Int rows, Grid<double>& out) const;

 private:
  [[nodiscard]] Int rows_offset() const { return aligned_size(sizeof(Header) + 4 * count()); }
  [[nodiscard]] Int steps_offset() const { return rows_offset() + 4 * (count() * pairs_ + kGroup); }
  [[nodiscard]] Int size() const {
    return steps_offset() + 4 * Int{header_.order} * (Int{header_.order} + 1);
  }
  /// Begins a block for the header, with the chosen ones of some rounded rows.
  std::byte* lay_out(const std::vector<std::int16_t>& rows, const Indices& chosen);

  Header header_{};
  Int pairs_ = 0;
  Bytes bytes_;
};

}  // namespace conedist::detail
