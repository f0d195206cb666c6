// The matrix whose copositivity bounds an acute angle. With K the ProjectionForm of the pair,
//
//   M = K - γ diag(A, 0) - diag(shift)   copositive   proves   cos² Θ >= γ,
//
// where the shift makes up for all rounding, that of the final Cholesky factorisation included.
#pragma once

#include <optional>
#include <vector>

#include "proof/sweeps.hpp"

namespace conedist::detail {

/// The most lines and extreme rays of one cone that the sweeps are tried on.
constexpr Index kLargestOrder = 1000;

class CopositiveForm {
 public:
  /// Orders the variables for the sweeps around a local maximum. `margin` is how far γ lies below
  /// the least cos² that is known. γ is lowered where rounding would leave no room at the point.
  /// If `thrifty`, ε is kept small for all generators even then.
  bool build(const GramPair& pair, const GramPoint& point, double gamma, double margin,
             bool thrifty);

  [[nodiscard]] const Grid<double>& matrix() const { return form_.matrix; }
  [[nodiscard]] Blocks blocks() const { return blocks_; }
  [[nodiscard]] double gamma() const { return gamma_; }
  [[nodiscard]] const std::vector<double>& epsilon() const { return form_.epsilon; }
  /// The row of M that belongs to each variable: those of x, and then those of t.
  [[nodiscard]] const Indices& rows() const { return rows_; }

 private:
  void arrange(const GramPair& pair, const GramPoint& point);
  /// Forms K less the shift. Returns what ε and the shift take from z'Kz at the point.
  std::optional<double> form_with_shift(const GramPair& pair, const GramPoint& point, double active,
                                        double inactive);

  ProjectionForm form_;
  Blocks blocks_;
  double gamma_ = 0;
  Indices rows_;
  std::vector<double> z_, scratch_;
};

}  // namespace conedist::detail
