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

void add_gram_of_columns(const Grid<double>& rows, Index k, Index column, Index width, double sign,
                         Grid<double>& out) {
  width = round_up(width, kBlock);
  for (Index first = 0; first < width; first += kBandRows) {
    const Index last = std::min(width, first + kBandRows);
    checkpoint((last - first) * k * (width - first) / kMatrixSpeedup);
    kernels().add_gram(rows.data() + column, rows.stride(), k, first, last, width, sign, out.data(),
                       out.stride());
  }
  const Index stride = out.stride();
  for (Index i = 0; i < width; i += kBlock) {
    for (Index j = 0; j < i; j += kBlock) {
      const double* from = out[j] + i;
      double* to = out[i] + j;
      for (Index a = 0; a < kBlock; ++a) {
        for (Index b = 0; b < kBlock; ++b) to[a * stride + b] = from[b * stride + a];
      }
    }
    for (Index a = i; a < i + kBlock; ++a) {
      for (Index b = i; b < a; ++b) out[a][b] = out[b][a];
    }
  }
}

void gram_of_columns(const Grid<double>& rows, Index k, Index column, Index width,
                     Grid<double>& out) {
  out.zeros(round_up(width, kBlock), width);
  add_gram_of_columns(rows, k, column, width, 1, out);
}

}  // namespace conedist::detail
