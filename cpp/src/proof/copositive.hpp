// The matrix whose copositivity bounds an acute angle.
//
// Let v be the projection of u = Gx onto Q. Then t = H'(v - u) >= 0, and t is zero on lines. For
// any y, expanding |v - Hy|² >= 0 gives
//
//   |v|² >= 2 y'(Cx + t) - y'By.
//
// Keep the t of a few generators J as variables, z = (x, t_J), and let y = Yz. Where the rows of Y
// outside J are not negative, the terms y_k t_k there can be dropped. So with D = [C I_J],
//
//   M = Y'D + D'Y - Y'BY - γ diag(A, 0)   copositive   proves   cos² Θ >= γ.
//
// No inverse enters, so dependent generators and small angles cost no accuracy. With an empty J,
// this is the residual certificate: M = (1 - γ) A - W'W for W = G - HY.
//
// If Q is the polar of R, then |v|² is the least |Gx - Ht|² over the weights t of R. That form is
// part of M as it stands, and only the cuts have a y.
#pragma once

#include <cstdint>
#include <vector>

#include "base/limits.hpp"
#include "proof/sweeps.hpp"

namespace conedist::detail {

/// The choice of J. The face form is the stronger at wide angles. The residual form is far quicker
/// where the generators are many more than the dimensions, or the angle is small.
enum class Form : std::uint8_t {
  face,      ///< the face of Q that is nearest to a local maximum, whose x is held in the block I
  residual,  ///< the lines of Q alone; I holds no x
};

/// A line of P needs weights of either sign, which only J can give it.
inline bool has_residual_form(const GramPair& pair) {
  return pair.polar == 0 && pair.p->lines == 0;
}

/// What a verifier needs to see that M is copositive. The variables z are x, and then the t of the
/// generators `kept`.
struct Evidence {
  double gamma = 0;
  Indices kept;
  /// Y': for each variable, its weights on the generators of Q.
  Matrix weights;
  /// The N >= 0 for which M - N is definite.
  Matrix multipliers;
};

/// A workspace for one thread.
class CopositiveForm {
 public:
  /// Makes the tableau of the face form. `margin` is how far γ lies below the least cos² that is
  /// known. γ is lowered where rounding would leave no room at the point. Fails if M cannot be
  /// definite on the point's faces.
  bool build(const GramPair& pair, const GramPoint& point, double gamma, double margin);
  bool build_residual(const GramPair& pair, double gamma, double margin);
  /// Yx, in the residual form.
  [[nodiscard]] Weights weights_on_q(const RowSweeps& sweeps, const Weights& x) const;
  /// Forms M from the sweeps' Y, and decides by Cholesky's method whether M - N is definite, with
  /// all rounding allowed for.
  bool verify(RowSweeps& sweeps);
  /// After that.
  [[nodiscard]] Evidence evidence() const;

  [[nodiscard]] const Grid<double>& tableau() const { return tableau_; }
  [[nodiscard]] Blocks blocks() const { return blocks_; }
  [[nodiscard]] double gamma() const { return gamma_; }
  /// The row of the tableau for each generator: those of P, and then those of Q.
  [[nodiscard]] const Indices& rows() const { return rows_; }
  /// For each row of the tableau, its generator, or -1.
  [[nodiscard]] const Indices& generators() const { return generator_; }

 private:
  void locate(const GramPoint& point);
  void arrange();
  bool fill_and_exchange(double ridge);
  double leave_room_for_rounding();
  void take_weights(const RowSweeps& sweeps);
  void form_matrix();
  [[nodiscard]] double entry_error() const;

  GramPair pair_{};
  Blocks blocks_;
  double gamma_ = 0;
  Indices rows_;
  std::vector<double> z_;  // the point, for each generator
  std::vector<bool> in_face_;
  Indices face_;       // J, as generators of Q
  Indices variables_;  // those of M, as generators of both cones
  Indices place_;      // for each row of the tableau, its variable of M, or -1
  Indices generator_;
  Indices exchanged_;
  GramNnls independent_;
  Grid<double> tableau_, factor_;
  Grid<double> face_weights_;  // row a: what the unknown of the tableau's row a adds to y on J
  Grid<double> weights_, midpoints_, overlap_, matrix_, multipliers_;
  std::vector<double> scratch_, reach_;
};

}  // namespace conedist::detail
