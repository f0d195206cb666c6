// The angles from the generators of one cone to another, reduced to one number.
#pragma once

#include <vector>

#include "conedist/conedist.hpp"
#include "cones/polyhedral.hpp"
#include "solve/projector.hpp"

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
  [[nodiscard]] double reduced() const;

  Reduction reduction_;
  std::vector<const double*> rows_;
  std::vector<double> angles_;
  BatchProjector projector_;
};

}  // namespace conedist::detail
