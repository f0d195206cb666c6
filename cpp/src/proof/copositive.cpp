#include "proof/copositive.hpp"

#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"

namespace conedist::detail {
namespace {

/// The share of the margin that ε may use up at the point.
constexpr double kEpsilonShare = 0.03;
/// And that ε and the shift may use up together.
constexpr double kLossShare = 0.2;
constexpr double kLargestEpsilon = 1e-2;
/// An entry of z below this counts as zero.
constexpr double kLeastPositive = 1e-9;

}  // namespace

// The point is z = (x, t), with t = H'(Hy - Gx); for a polar, t = y.
void CopositiveForm::arrange(const GramPair& pair, const GramPoint& point) {
  const Index p = pair.p->count();
  const Index q = pair.q->count();
  z_.assign(p + pair.q->gram.stride(), 0);
  scratch_.resize(pair.q->gram.stride());
  combine_rows(pair.q->gram, point.y.support, point.y.values, q, &z_[p]);
  combine_rows(*pair.by_p, point.x.support, point.x.values, q, scratch_.data());
  for (Index j = 0; j < q; ++j) z_[p + j] -= scratch_[j];
  std::fill_n(&z_[p], pair.polar, 0);
  for (Index k = 0; k < point.y.size(); ++k) {
    z_[p + point.y.support[k]] = point.y.support[k] < pair.polar ? point.y.values[k] : 0;
  }
  for (Index k = 0; k < point.x.size(); ++k) z_[point.x.support[k]] = point.x.values[k];

  Indices& variables = form_.variables;
  variables.clear();
  rows_.resize(p + q - pair.q->lines);
  const auto append_block = [&](bool positive) {
    const auto first = static_cast<Index>(variables.size());
    for (Index a = 0; a < p + q; ++a) {
      if (a >= p && a < p + pair.q->lines) continue;
      if ((a < pair.p->lines || z_[a] > kLeastPositive) != positive) continue;
      rows_[a < p ? a : a - pair.q->lines] = static_cast<Index>(variables.size());
      variables.push_back(a);
    }
    const auto last = static_cast<Index>(variables.size());
    variables.resize(round_up(last, kBlock), ProjectionForm::kPadding);
    return last - first;
  };
  blocks_.lines = pair.p->lines;
  blocks_.fixed = append_block(true);
  blocks_.swept = append_block(false);
}

// Let e bound the error of an entry of A, B or C, and r that of a sum or a Cholesky factorisation
// of order m, relative to the lengths σ_a = √K_aa of the columns of E. Write s = Σ σ_a |z_a|.
//
// With ε >= 2q(e + r), the computed factor has U'U ⪰ B + q(e + r)I. And U'Ez = H'v + d, where no
// entry of d exceeds e|x|_1 + rs. So |Ez|² <= |v|² + |d|² / q(e + r) <= |v|² + e|x|_1² + rs².
// The product E'E and the last factorisation each add rs², and A adds (e + r)|x|_1². Lastly
// s² <= m Σ σ_a² z_a² and |x|_1² <= p|x|².
//
// A polar needs no ε. There an entry of M is off by at most E = (e + r)(4l + 2c + 1), with l lines
// in R that are orthonormal but for rounding, and the ceiling c. That changes z'Mz by at most
// Em|z|².
std::optional<double> CopositiveForm::form_with_shift(const GramPair& pair, const GramPoint& point,
                                                      double active, double inactive) {
  const Index p = pair.p->count();
  const Index q = pair.q->count();
  const double e = pair.error;
  const double r = 1.1 * dot_error(p + q + 4);
  const double least = 2 * static_cast<double>(q) * (e + r);
  const bool polar = pair.polar > 0;
  active = polar ? 0 : std::max(active, least);
  form_.epsilon.assign(q, polar ? 0 : std::max(active, inactive));
  for (const Index j : point.y.support) form_.epsilon[j] = active;
  if (!form_.build(pair)) return {};
  const double relative_shift = 3 * static_cast<double>(p + q) * r;
  const double entry_error =
      (e + r) * (4 * static_cast<double>(pair.q->lines) + 2 * pair.ceiling + 1);
  const double t_shift = polar ? static_cast<double>(p + q) * entry_error : 0;
  const double x_shift = polar ? t_shift : static_cast<double>(p) * (2 * e + r);
  double loss = 0;
  for (const double weight : point.y.values) loss += active * weight * weight;
  for (Index a = 0; a < blocks_.end(); ++a) {
    const Index variable = form_.variables[a];
    if (variable == ProjectionForm::kPadding) continue;
    const double shift = relative_shift * form_.matrix[a][a] + (variable < p ? x_shift : t_shift);
    form_.matrix[a][a] -= shift;
    loss += shift * z_[variable] * z_[variable];
  }
  return loss;
}

// With dependent generators in Q, σ² is about 1 / ε, and so a small margin can drown in the shift.
// Then the generators that the point does not use get a larger ε, which costs nothing there.
bool CopositiveForm::build(const GramPair& pair, const GramPoint& point, double gamma,
                           double margin, bool thrifty) {
  arrange(pair, point);
  double y_squared = 0;
  for (const double weight : point.y.values) y_squared += weight * weight;
  const double epsilon = kEpsilonShare * margin / std::max({y_squared, point.cos_squared, margin});
  std::optional<double> loss = form_with_shift(pair, point, epsilon, epsilon);
  if (!thrifty && pair.polar == 0 && loss && *loss > kLossShare * margin) {
    const double wanted = 2 * form_.epsilon.front() * *loss / (kLossShare * margin);
    loss = form_with_shift(pair, point, epsilon, std::min(wanted, kLargestEpsilon));
  }
  if (!loss) return false;
  gamma_ = std::min(gamma, point.cos_squared - 2 * *loss);
  for (Index i = 0; i < pair.p->count(); ++i) {
    double* row = form_.matrix[rows_[i]];
    const double* gram = pair.p->gram[i];
    for (Index l = 0; l < pair.p->count(); ++l) row[rows_[l]] -= gamma_ * gram[l];
  }
  return gamma_ > 0;
}

}  // namespace conedist::detail
