#include "base/blocked.hpp"

namespace conedist::detail {
namespace {

constexpr Index kBandRows = 128;

}  // namespace

Index factorise(Grid<double>& a, Index n, Index width) {
  width = round_up(width, kBlock);
  for (Index first = 0; first < n; first += kBandRows) {
    const Index last = std::min(n, first + kBandRows);
    checkpoint((last - first) * (last + first) * (width - first) / kMatrixSpeedup);
    const Index reached = kernels().cholesky(a.data(), a.stride(), first, last, width, n);
    if (reached < last) return reached;
  }
  return n;
}

void gram_of_columns(const Grid<double>& rows, Index k, Index column, Index width,
                     Grid<double>& out) {
  width = round_up(width, kBlock);
  out.reshape(width, width);
  for (Index first = 0; first < width; first += kBandRows) {
    const Index last = std::min(width, first + kBandRows);
    checkpoint((last - first) * k * width / kMatrixSpeedup);
    kernels().gram_of_columns(rows.data() + column, rows.stride(), k, first, last, width,
                              out.data(), out.stride());
  }
}

}  // namespace conedist::detail
