// The fast path: the generator scan and the entrywise residual certificate, done lazily.
//
// With unit generators as the columns of G and H, let A = G'G, B = H'H and C = H'G. For any Y >= 0
// and W = G - HY, dist(Gx, Q) <= |Wx| for all x >= 0. So sin Θ <= s if s²A - W'W >= 0 entry by
// entry. Y need not be exact, and nor need C: all is done in the type T, with a bound on its
// rounding errors, and only the few generators that could be the farthest are projected exactly.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bracket/bracket.hpp"
#include "cones/polyhedral.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist::detail {

/// The inner products of stored rows, from the `cross` kernel: that of row i of P and row j of Q
/// is data[i * p_step + j * q_step]. One of the steps is 1.
template <class T>
struct Products {
  const T* data;
  Int p_step;
  Int q_step;

  /// The same products, for the other direction.
  [[nodiscard]] Products reversed() const { return {data, q_step, p_step}; }
};

/// A workspace for one thread.
template <class T>
class Screen {
 public:
  /// A bracket whose gap is no more than rounding, or nothing.
  std::optional<Bracket> run(const Polyhedral& p, const Polyhedral& q, Products<T> products,
                             const Request& request);
  /// Whether the last run failed by more than its rounding, so that more precision cannot help.
  [[nodiscard]] bool refuted() const { return refuted_; }
  /// The products of a pair outside any batch, valid until the next call.
  Products<T> multiply(const Polyhedral& p, const Polyhedral& q);

 private:
  void load(Products<T> products);
  void estimate_residuals();
  bool project(Int i);
  bool find_farthest();
  bool passes(double sine_squared);
  [[nodiscard]] double allowance(double weight_sum) const;

  const Polyhedral* p_ = nullptr;
  const Polyhedral* q_ = nullptr;
  double error_ = 0;        // of an entry of W'W, for weights that sum to zero
  double exact_error_ = 0;  // the same after an exact projection
  Grid<T> products_, c_, y_, midpoints_, overlap_, mirrored_;
  std::vector<T> p_scale_, reach_, captured_;  // reach_[i] = 1 + |y_i|_1
  std::vector<double> column_, residuals_;     // residuals_[i] >= |w_i|²
  std::vector<std::uint8_t> projected_, failing_, exact_;
  GramNnls nnls_;
  bool refuted_ = false;
  Int farthest_ = -1;
  double least_captured_ = 1;  // cos² of the farthest generator's angle
  Indices support_;
  std::vector<double> weights_;
  std::int64_t projections_ = 0;
};

}  // namespace conedist::detail
