#include "proof/copositive.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

// The point is z = (x, t), with t = H'(Hy - Gx); for a polar, t = y.
void CopositiveForm::locate(const GramPoint& point) {
  const GramCone& other = *pair_.q;
  const Int p = pair_.p->count();
  const Int q = other.count();
  z_.assign(p + other.gram.stride(), 0);
  scratch_.resize(other.gram.stride());
  combine_rows(other.gram, point.y.support, point.y.values, q, &z_[p]);
  combine_rows(*pair_.by_p, point.x.support, point.x.values, q, scratch_.data());
  for (Int j = 0; j < q; ++j) z_[p + j] = j < pair_.polar ? 0 : z_[p + j] - scratch_[j];
  for (Int k = 0; k < point.y.size(); ++k) {
    z_[p + point.y.support[k]] = point.y.support[k] < pair_.polar ? point.y.values[k] : 0;
  }
  for (Int k = 0; k < point.x.size(); ++k) z_[point.x.support[k]] = point.x.values[k];

  // J is the support of y, and as much of the rest of that face as is independent of it.
  in_face_.assign(q, false);
  for (const Int j : point.y.support) in_face_[j] = j >= pair_.polar;
  bool seeded = false;
  for (Int j = pair_.polar; j < q; ++j) {
    if (in_face_[j] || z_[p + j] > kLeastPositiveVariable) continue;
    if (!std::exchange(seeded, true)) {
      independent_.start(other.gram, q);
      for (const Int l : point.y.support) independent_.seed(l, 0);
    }
    in_face_[j] = independent_.seed(j, 0);
  }
}

void CopositiveForm::arrange() {
  const GramCone& own = *pair_.p;
  const GramCone& other = *pair_.q;
  const Int p = own.count();
  const Int q = other.count();
  face_.clear();
  variables_.resize(p + pair_.polar);
  std::iota(variables_.begin(), variables_.end(), 0);
  for (Int j = pair_.polar; j < q; ++j) {
    if (in_face_[j]) face_.push_back(j);
    if (in_face_[j] && j >= other.lines) variables_.push_back(p + j);
  }

  const auto is_line = [&](Int a) { return a < p ? a < own.lines : a - p < other.lines; };
  const auto is_swept = [&](Int a) {
    return a < p + pair_.polar ? !(z_[a] > kLeastPositiveVariable) : bool{in_face_[a - p]};
  };
  generator_.clear();
  rows_.resize(p + q);
  const auto append = [&](auto wanted) {
    for (Int a = 0; a < p + q; ++a) {
      if (!wanted(a)) continue;
      rows_[a] = static_cast<Int>(generator_.size());
      generator_.push_back(a);
    }
    return static_cast<Int>(generator_.size());
  };
  blocks_.dependent = !other.independent;
  blocks_.lines = append(is_line);
  blocks_.fixed = append([&](Int a) { return !is_line(a) && !is_swept(a); });
  generator_.resize(blocks_.begin(), -1);
  blocks_.swept = append([&](Int a) { return !is_line(a) && is_swept(a); }) - blocks_.begin();
  place_.assign(blocks_.order(), -1);
  for (std::size_t k = 0; k < variables_.size(); ++k) {
    place_[rows_[variables_[k]]] = static_cast<Int>(k);
  }
}

// The form y'By - 2 y'Cx + γ x'Ax in (x, y); for a polar, γ x'Ax - |Gx - Ht|² in (x, t). It
// takes y to t, so exchanging the two on J leaves the tableau with every x in K.
bool CopositiveForm::fill_and_exchange(double ridge) {
  const Int p = pair_.p->count();
  const Int q = pair_.q->count();
  const double of_a = pair_.polar > 0 ? gamma_ - 1 : gamma_;
  tableau_.zeros(blocks_.order(), blocks_.order());
  const auto scatter = [&](const double* from, Int first, Int last, Int offset, double factor,
                           double* to) {
    const Int* at = &rows_[offset];
    for (Int k = first; k < last; ++k) to[at[k]] = factor * from[k];
  };
  for (Int i = 0; i < p; ++i) {
    double* row = tableau_[rows_[i]];
    scatter(pair_.p->gram[i], 0, p, 0, of_a, row);
    scatter((*pair_.by_p)[i], 0, pair_.polar, p, 1, row);
    scatter((*pair_.by_p)[i], pair_.polar, q, p, -1, row);
  }
  for (Int j = 0; j < q; ++j) {
    double* row = tableau_[rows_[p + j]];
    const double sign = j < pair_.polar ? -1 : 1;
    scatter((*pair_.by_q)[j], 0, p, 0, -sign, row);
    scatter(pair_.q->gram[j], 0, q, p, sign, row);
    if (j >= pair_.polar) row[rows_[p + j]] += ridge;
  }
  exchanged_.clear();
  for (const Int j : face_) exchanged_.push_back(rows_[p + j]);
  return exchange(tableau_, blocks_.order(), exchanged_, 1, factor_);
}

// Let e bound the error of an entry of A, B or C, and let σ_a = 1 + |Y_a|_1. An entry of M is then
// off by at most e σ_a σ_b. Its two sums of q terms add as many roundings, each of at most the
// largest entry of C times σ_a σ_b. And (Σ σ_a |z_a|)² <= m Σ σ_a² z_a² for m variables. So all
// errors are made up for by taking this function's value, times σ_a², from each M_aa.
double CopositiveForm::entry_error() const {
  const double sums = dot_error(2 * pair_.q->count() + 12) * std::sqrt(pair_.ceiling);
  return 1.01 * static_cast<double>(variables_.size()) * (pair_.error + sums);
}

/// Lowers M's diagonal by what verify() will take from it. Returns what that costs at the point.
double CopositiveForm::leave_room_for_rounding() {
  const auto size = static_cast<Int>(face_.size());
  face_weights_.zeros(blocks_.order(), size);
  const double error = kRoundingHeadroom * entry_error();
  double loss = 0;
  for (Int a = 0; a < blocks_.end(); ++a) {
    const double* from = tableau_[a];
    double* to = face_weights_[a];
    double reach = 1;
    for (Int k = 0; k < size; ++k) {
      to[k] = -from[exchanged_[k]];
      reach += std::abs(to[k]);
    }
    if (place_[a] < 0) continue;
    tableau_[a][a] += error * reach * reach;
    loss += error * reach * reach * z_[generator_[a]] * z_[generator_[a]];
  }
  return loss;
}

bool CopositiveForm::build(const GramPair& pair, const GramPoint& point, double gamma,
                           double margin) {
  pair_ = pair;
  gamma_ = gamma;
  locate(point);
  arrange();
  const Int p = pair.p->count();
  double y_squared = 0;
  for (Int k = 0; k < point.y.size(); ++k) {
    if (point.y.support[k] >= pair.polar) y_squared += point.y.values[k] * point.y.values[k];
  }
  const double ridge =
      std::clamp(kSweepRidgeShare * margin / std::max({y_squared, point.cos_squared, margin}),
                 kLeastSweepRidge, kLargestSweepRidge);
  if (!fill_and_exchange(ridge)) return false;

  const double loss = ridge * y_squared + leave_room_for_rounding();
  const double lowering = gamma_ - (point.cos_squared - 2 * loss);
  for (Int i = 0; i < p && lowering > 0; ++i) {
    for (Int l = 0; l < p; ++l) tableau_[rows_[i]][rows_[l]] -= lowering * pair.p->gram[i][l];
  }
  if (lowering > 0) gamma_ -= lowering;

  exchanged_.clear();
  for (Int a = 0; a < blocks_.fixed; ++a) {
    if (place_[a] >= 0) exchanged_.push_back(a);
  }
  return gamma_ > 0 && exchange(tableau_, blocks_.order(), exchanged_, -1, factor_);
}

// With no point to size it by, the ridge is small enough for weights y of length 3.
bool CopositiveForm::build_residual(const GramPair& pair, double gamma, double margin) {
  pair_ = pair;
  gamma_ = gamma;
  z_.assign(pair.p->count() + pair.q->count(), 0);
  in_face_.assign(pair.q->count(), false);
  std::fill_n(in_face_.begin(), pair.q->lines, true);
  arrange();
  if (!fill_and_exchange(
          std::clamp(kSweepRidgeShare * margin / 9, kLeastSweepRidge, kLargestSweepRidge))) {
    return false;
  }
  leave_room_for_rounding();
  return gamma_ > 0;
}

Weights CopositiveForm::weights_on_q(const RowSweeps& sweeps, const Weights& x) const {
  std::vector<double> all(pair_.q->count());
  for (Int k = 0; k < x.size(); ++k) {
    const Weights& n = sweeps.multipliers(rows_[x.support[k]]);
    for (Int l = 0; l < n.size(); ++l) {
      all[generator_[n.support[l]] - pair_.p->count()] += x.values[k] * n.values[l];
    }
  }
  return Weights::sparse(all);
}

/// Outside J, a variable's weights are multipliers of its row; on J they are the best for those.
void CopositiveForm::take_weights(const RowSweeps& sweeps) {
  const Int p = pair_.p->count();
  const auto m = static_cast<Int>(variables_.size());
  const auto size = static_cast<Int>(face_.size());
  weights_.zeros(m, pair_.q->count());
  reach_.assign(m, 1);
  scratch_.resize(face_weights_.stride());
  Weights outside;
  for (Int k = 0; k < m; ++k) {
    const Int a = rows_[variables_[k]];
    outside.clear();
    if (a >= blocks_.begin()) {
      const Weights& n = sweeps.multipliers(a);
      for (Int l = 0; l < n.size(); ++l) {
        const Int b = n.support[l];
        if (place_[b] >= 0 || b < blocks_.lines || !(n.values[l] > 0)) continue;
        outside.add(b, n.values[l]);
        weights_[k][generator_[b] - p] = n.values[l];
      }
    }
    kernels().combine_rows(face_weights_.data(), face_weights_.stride(), outside.support.data(),
                           outside.values.data(), outside.size(), size, face_weights_[a], 1,
                           scratch_.data());
    reach_[k] += outside.one_norm();
    for (Int l = 0; l < size; ++l) {
      weights_[k][face_[l]] = scratch_[l];
      reach_[k] += std::abs(scratch_[l]);
    }
  }
}

// With the midpoints X = D - BY / 2, the terms in Y are Y'X + X'Y.
void CopositiveForm::form_matrix() {
  const Int p = pair_.p->count();
  const Int q = pair_.q->count();
  const auto m = static_cast<Int>(variables_.size());
  const Int width = pair_.q->gram.stride();
  if (q > pair_.polar) {
    checkpoint(m * q * (q + m) / kMatrixSpeedup);
    midpoints_.reshape(m, width);
    const Factor<double> weights{weights_.data(), weights_.stride(), 1, m, q, Triangle::none};
    kernels().f64.product(weights, pair_.q->gram.data(), width, q, midpoints_.data());
    for (Int k = 0; k < m; ++k) {
      double* row = midpoints_[k];
      for (Int j = 0; j < q; ++j) row[j] = (k < p ? (*pair_.by_p)[k][j] : 0) - row[j] / 2;
      if (k >= p + pair_.polar) row[variables_[k] - p] += 1;
    }
    transpose(midpoints_, m, q, factor_);
    overlap_.reshape(m, m);
    kernels().f64.product(weights, factor_.data(), factor_.stride(), m, overlap_.data());
    transpose(overlap_, m, m, matrix_);
  } else {
    overlap_.zeros(m, m);
    matrix_.zeros(m, m);
  }
  const double of_a = pair_.polar > 0 ? 1 - gamma_ : -gamma_;
  for (Int k = 0; k < m; ++k) {
    double* row = matrix_[k];
    for (Int l = k; l < m; ++l) row[l] += overlap_[k][l];
    if (k < p) {
      for (Int l = k; l < p; ++l) row[l] += of_a * pair_.p->gram[k][l];
      for (Int j = 0; j < pair_.polar; ++j) row[p + j] -= (*pair_.by_p)[k][j];
    } else {
      for (Int j = k - p; j < pair_.polar; ++j) row[p + j] += pair_.q->gram[k - p][j];
    }
  }
}

// Subtracting a number that is not negative cannot round upward, so S <= M holds exactly.
bool CopositiveForm::verify(RowSweeps& sweeps) {
  const auto m = static_cast<Int>(variables_.size());
  take_weights(sweeps);
  form_matrix();
  multipliers_.zeros(m, m);
  sweeps.list_multipliers(place_, multipliers_);
  const double error = entry_error();
  for (Int k = 0; k < m; ++k) {
    double* row = matrix_[k];
    for (Int l = k + 1; l < m; ++l) row[l] -= multipliers_[k][l];
    row[k] -= error * reach_[k] * reach_[k];
  }
  return surely_definite(matrix_, m);
}

Evidence CopositiveForm::evidence() const {
  const Int p = pair_.p->count();
  const auto m = static_cast<Int>(variables_.size());
  Evidence found{gamma_, {}, Matrix(m, pair_.q->count()), Matrix(m, m)};
  for (Int k = 0; k < m; ++k) {
    if (k >= p) found.kept.push_back(variables_[k] - p);
    std::copy_n(weights_[k], found.weights.cols(), &found.weights(k, 0));
    for (Int l = k; l < m; ++l) {
      found.multipliers(k, l) = found.multipliers(l, k) = multipliers_[k][l];
    }
  }
  return found;
}

}  // namespace conedist::detail
