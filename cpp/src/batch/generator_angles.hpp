// The angles from the generators of one cone to another, reduced to one number.
//
// With unit generators as the columns of G and H, let B = H'H and C = H'G. The projection of
// generator i minimises y'By - 2c'y over y >= 0, where c is column i of C, and the least value is
// minus cos² of its angle. Coordinate descent on many columns at once guesses their supports, and
// an active-set method finishes each. Where Gram arithmetic is too coarse, the rows themselves
// decide.
#pragma once

#include <optional>
#include <vector>

#include "conedist/conedist.hpp"
#include "cones/polyhedral.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist::detail {

/// A workspace for one thread. The bits of a value depend on its two cones alone.
class GeneratorAngles {
 public:
  explicit GeneratorAngles(Reduction reduction) : reduction_(reduction) {}

  double between(const Polyhedral& p, const Shape& q);
  /// For a Q with a Gram matrix. The product of stored row i of P with stored row j of Q, from the
  /// `cross` kernel, is products[i * p_step + j * q_step].
  double between(const Polyhedral& p, const Polyhedral& q, const double* products, Int p_step,
                 Int q_step);

 private:
  void start(const Polyhedral& p, const Polyhedral* q);
  void scan(Int count, const double* products, Int p_step, Int q_step);
  std::optional<double> gram_angle(Int column);
  double weight_limit();
  [[nodiscard]] double reduced() const;

  Reduction reduction_;
  const Polyhedral* p_ = nullptr;
  const Polyhedral* q_ = nullptr;
  std::optional<double> weight_limit_;
  std::vector<double> angles_;
  Grid<double> products_, columns_;  // columns_ holds C', a generator of P a row
  Grid<float> c_, guesses_;
  GramNnls nnls_;
};

}  // namespace conedist::detail
