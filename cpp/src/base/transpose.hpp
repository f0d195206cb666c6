#pragma once

#include "base/grid.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// to[j][i] = from[i * stride + j], in blocks that are turned in registers.
template <class T>
void transpose_into(const T* from, Int stride, Int rows, Int columns, Grid<T>& to) {
  constexpr int kSide = 16 / sizeof(T);
  using Block = Eigen::Matrix<T, kSide, kSide, Eigen::RowMajor>;
  using Stride = Eigen::OuterStride<>;
  const Int whole_rows = rows / kSide * kSide;
  const Int whole_columns = columns / kSide * kSide;
  for (Int i = 0; i < whole_rows; i += kSide) {
    for (Int j = 0; j < whole_columns; j += kSide) {
      Block block = Eigen::Map<const Block, 0, Stride>(from + i * stride + j, Stride(stride));
      block.transposeInPlace();
      Eigen::Map<Block, 0, Stride>(to[j] + i, Stride(to.stride())) = block;
    }
  }
  for (Int j = 0; j < columns; ++j) {
    for (Int i = j < whole_columns ? whole_rows : 0; i < rows; ++i) to[j][i] = from[i * stride + j];
  }
}

}  // namespace conedist::detail
