#include "local/gram_pair.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/blocked.hpp"
#include "base/transpose.hpp"

namespace conedist::detail {

void transpose(const Grid<double>& from, Int rows, Int columns, Grid<double>& to) {
  to.zeros(round_up(columns, 4), rows);
  transpose_into(from.data(), from.stride(), rows, columns, to);
}

GramPair CrossGram::multiply(const GramCone& p, const GramCone& q) {
  inner_products(p, q, by_p_);
  transpose(by_p_, p.count(), q.count(), by_q_);
  return {&p, &q, &by_p_, &by_q_, product_error<double>(p.dim)};
}

GramPair CrossGram::multiply_polar(const GramCone& p, const GramCone& normals) {
  GramPair pair = multiply(p, normals);
  for (Grid<double>* products : {&by_p_, &by_q_}) {
    std::transform(products->data(), (*products)[products->rows()], products->data(),
                   std::negate<>());
  }
  pair.polar = normals.count();
  return pair;
}

double Weights::one_norm() const {
  double total = 0;
  for (const double value : values) total += std::abs(value);
  return total;
}

double Weights::dot(const double* dense) const {
  double total = 0;
  for (Int k = 0; k < size(); ++k) total += values[k] * dense[support[k]];
  return total;
}

std::vector<double> Weights::dense(Int count) const {
  std::vector<double> all(count);
  for (Int k = 0; k < size(); ++k) all[support[k]] = values[k];
  return all;
}

Weights Weights::sparse(const std::vector<double>& all) {
  Weights x;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i] != 0) x.add(static_cast<Int>(i), all[i]);
  }
  return x;
}

void Weights::clear() {
  support.clear();
  values.clear();
}

void Weights::add(Int generator, double weight) {
  support.push_back(generator);
  values.push_back(weight);
}

// A line l of R takes (c_l'x)² away. A cut adds (c'x + t)², whose least is its penalty.
void ProjectionForm::build_polar(const GramPair& pair) {
  const Int p = pair.p->count();
  const auto order = static_cast<Int>(variables.size());
  const Grid<double>& c = *pair.by_q;
  const auto entry = [&](Int a, Int b) {  // a <= b
    if (a >= p) return pair.q->gram[a - p][b - p] + (a == b ? epsilon[a - p] : 0);
    if (b >= p) return b - p < pair.polar ? -c[b - p][a] : c[b - p][a];
    double sum = pair.p->gram[a][b];
    for (Int j = 0; j < pair.q->lines; ++j) sum -= c[j][a] * c[j][b];
    for (Int j = pair.polar; j < pair.q->count(); ++j) sum += c[j][a] * c[j][b];
    return sum;
  };
  matrix.zeros(order, order);
  for (Int a = 0; a < order; ++a) {
    checkpoint(order * (4 + pair.q->lines + pair.q->count() - pair.polar));
    for (Int b = 0; b <= a; ++b) {
      const auto [first, second] = std::minmax(variables[a], variables[b]);
      if (first != kPadding) matrix[a][b] = matrix[b][a] = entry(first, second);
    }
  }
}

// With B + diag ε = U'U and U'E = J, K = E'E.
bool ProjectionForm::build(const GramPair& pair, double sign) {
  if (pair.polar > 0) {
    build_polar(pair);
    return true;
  }
  const Int p = pair.p->count();
  const Int q = pair.q->count();
  const Int offset = round_up(q, kBlock);
  const auto order = static_cast<Int>(variables.size());
  factor_.zeros(q, offset + order);
  for (Int j = 0; j < q; ++j) {
    std::copy_n(pair.q->gram[j], q, factor_[j]);
    factor_[j][j] += epsilon[j];
  }
  for (Int a = 0; a < order; ++a) {
    const Int variable = variables[a];
    if (variable >= p) {
      factor_[variable - p][offset + a] = 1;
    } else if (variable != kPadding) {
      const double* column = (*pair.by_p)[variable];
      for (Int j = 0; j < q; ++j) factor_[j][offset + a] = sign * column[j];
    }
  }
  if (factorise(factor_, q, offset + order) < q) return false;
  gram_of_columns(factor_, q, offset, order, matrix);
  return true;
}

void ProjectionForm::scale_to_unit_diagonal(std::vector<double>& scale) {
  const auto order = static_cast<Int>(variables.size());
  scale.resize(order);
  for (Int a = 0; a < order; ++a) scale[a] = 1 / std::sqrt(matrix[a][a]);
  for (Int a = 0; a < order; ++a) {
    double* row = matrix[a];
    const double own = scale[a];
    for (Int b = 0; b < order; ++b) row[b] *= own * scale[b];
  }
}

}  // namespace conedist::detail
