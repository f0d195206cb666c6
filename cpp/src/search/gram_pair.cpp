#include "search/gram_pair.hpp"

#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/transpose.hpp"

namespace conedist::detail {

void transpose(const Grid<double>& from, Index rows, Index columns, Grid<double>& to) {
  to.zeros(round_up(columns, 4), rows);
  transpose_into(from.data(), from.stride(), rows, columns, to);
}

GramPair CrossGram::multiply(const GramFrame& p, const GramFrame& q) {
  inner_products(p, q, by_p_);
  transpose(by_p_, p.count(), q.count(), by_q_);
  return {&p, &q, &by_p_, &by_q_, product_error<double>(p.dim)};
}

double Weights::sum() const {
  double total = 0;
  for (const double value : values) total += std::abs(value);
  return total;
}

double Weights::dot(const double* dense) const {
  double total = 0;
  for (Index k = 0; k < size(); ++k) total += values[k] * dense[support[k]];
  return total;
}

void Weights::clear() {
  support.clear();
  values.clear();
}

void Weights::add(Index generator, double weight) {
  support.push_back(generator);
  values.push_back(weight);
}

// With B + diag ε = U'U and U'E = J, K = E'E.
bool ProjectionForm::build(const GramPair& pair, double sign) {
  const Index p = pair.p->count();
  const Index q = pair.q->count();
  const Index offset = round_up(q, kBlock);
  const auto order = static_cast<Index>(variables.size());
  factor_.zeros(q, offset + order);
  for (Index j = 0; j < q; ++j) {
    std::copy_n(pair.q->gram[j], q, factor_[j]);
    factor_[j][j] += epsilon[j];
  }
  for (Index a = 0; a < order; ++a) {
    const Index variable = variables[a];
    if (variable >= p) {
      factor_[variable - p][offset + a] = 1;
    } else if (variable != kPadding) {
      const double* column = (*pair.by_p)[variable];
      for (Index j = 0; j < q; ++j) factor_[j][offset + a] = sign * column[j];
    }
  }
  if (factorise(factor_, q, offset + order) < q) return false;
  gram_of_columns(factor_, q, offset, order, matrix);
  return true;
}

void ProjectionForm::scale_to_unit_diagonal(std::vector<double>& scale) {
  const auto order = static_cast<Index>(variables.size());
  scale.resize(order);
  for (Index a = 0; a < order; ++a) scale[a] = 1 / std::sqrt(matrix[a][a]);
  for (Index a = 0; a < order; ++a) {
    double* row = matrix[a];
    const double own = scale[a];
    for (Index b = 0; b < order; ++b) row[b] *= own * scale[b];
  }
}

}  // namespace conedist::detail
