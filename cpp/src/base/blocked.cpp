#include "base/blocked.hpp"

#include <cmath>

#include "base/tuning.hpp"

namespace conedist::detail {

Int factorise(Grid<double>& a, Int n, Int width) {
  width = round_up(width, kBlock);
  for (Int first = 0; first < n; first += kFactorBandRows) {
    const Int last = std::min(n, first + kFactorBandRows);
    checkpoint((last - first) * (last + first) * (width - first) / kMatrixSpeedup);
    const Int reached = kernels().cholesky(a.data(), a.stride(), first, last, width, n);
    if (reached < last) return reached;
  }
  return n;
}

// A factorisation that runs to its end is exact for a matrix whose entries are off by at most
// r √(S_aa S_bb), where r counts the n roundings of a sum, and a few for the root, its inverse and
// the subtraction here. And (Σ √S_aa |z_a|)² <= n Σ S_aa z_a².
bool surely_definite(Grid<double>& a, Int n) {
  const double share = 1.1 * static_cast<double>(n) * dot_error(n + 4);
  for (Int k = 0; k < n; ++k) a[k][k] -= share * std::abs(a[k][k]);
  return factorise(a, n, n) == n;
}

void add_gram_of_columns(const Grid<double>& rows, Int k, Int column, Int width, double sign,
                         Grid<double>& out) {
  width = round_up(width, kBlock);
  for (Int first = 0; first < width; first += kFactorBandRows) {
    const Int last = std::min(width, first + kFactorBandRows);
    checkpoint((last - first) * k * (width - first) / kMatrixSpeedup);
    kernels().add_gram(rows.data() + column, rows.stride(), k, first, last, width, sign, out.data(),
                       out.stride());
  }
  const Int stride = out.stride();
  for (Int i = 0; i < width; i += kBlock) {
    for (Int j = 0; j < i; j += kBlock) {
      const double* from = out[j] + i;
      double* to = out[i] + j;
      for (Int a = 0; a < kBlock; ++a) {
        for (Int b = 0; b < kBlock; ++b) to[a * stride + b] = from[b * stride + a];
      }
    }
    for (Int a = i; a < i + kBlock; ++a) {
      for (Int b = i; b < a; ++b) out[a][b] = out[b][a];
    }
  }
}

void gram_of_columns(const Grid<double>& rows, Int k, Int column, Int width, Grid<double>& out) {
  out.zeros(round_up(width, kBlock), width);
  add_gram_of_columns(rows, k, column, width, 1, out);
}

}  // namespace conedist::detail
