#include "proof/piece.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace conedist::detail {

Cut Cut::other_side() const {
  Cut other{normal, kept, replaced, 1 - share};
  std::transform(normal.begin(), normal.end(), other.normal.begin(), std::negate<>());
  return other;
}

// Both sides meet at the same m, since the share is a multiple of 2^-20 and its complement is
// exact.
void PiecePair::bisect(const Cut& cut) {
  const Int i = cut.replaced;
  const Int j = cut.kept;
  Grid<double>& gram = p_.gram;
  const double a = cut.share;
  const double b = 1 - cut.share;
  const double squared = a * a * gram[i][i] + 2 * a * b * gram[i][j] + b * b * gram[j][j];
  const double scale = 1 / std::sqrt(std::max(squared, kEpsilon));
  const auto mix = [&](double own, double other) { return scale * (a * own + b * other); };
  std::transform(gram[i], gram[i + 1], gram[j], gram[i], mix);
  gram[i][i] = mix(gram[i][i], gram[i][j]);
  for (Int l = 0; l < p_.count(); ++l) gram[l][i] = gram[i][l];
  std::transform(by_p_[i], by_p_[i + 1], by_p_[j], by_p_[i], mix);
  weight_sums_[i] = mix(weight_sums_[i], weight_sums_[j]);
  bisections_.push_back({i, j, scale * a, scale * b});
}

GramPair PiecePair::build(const GramPair& root, const Piece& piece) {
  std::vector<const Cut*> cuts;
  for (const Piece* at = &piece; at != nullptr; at = at->parent.get()) cuts.push_back(&at->cut);
  const Int hyperplanes =
      std::count_if(cuts.begin(), cuts.end(), [](const Cut* cut) { return !cut->normal.empty(); });
  const Int p = root.p->count();
  Int q = root.q->count();
  p_.rows.assign(p, nullptr);
  p_.dim = root.p->dim;
  p_.lines = root.p->lines;
  p_.independent = root.p->independent;
  p_.gram.assign(root.p->gram);
  q_.rows.assign(q + hyperplanes, nullptr);
  q_.lines = root.q->lines;
  q_.independent = root.q->independent;
  q_.gram.zeros(round_up(q_.count(), 4), q_.count());
  by_p_.zeros(round_up(p, 4), q_.count());
  for (Int j = 0; j < q; ++j) std::copy_n(root.q->gram[j], q, q_.gram[j]);
  for (Int i = 0; i < p; ++i) std::copy_n((*root.by_p)[i], q, by_p_[i]);
  bisections_.clear();
  weight_sums_.assign(p, 1);
  for (auto cut = cuts.rbegin(); cut != cuts.rend(); ++cut) {
    last_was_bisection_ = (*cut)->normal.empty();
    if (last_was_bisection_) {
      bisect(**cut);
      continue;
    }
    for (Int i = 0; i < p; ++i) by_p_[i][q] = (*cut)->normal[i];
    q_.gram[q][q] = 1;
    ++q;
  }
  transpose(by_p_, p, q, by_q_);
  // A bisection rounds an entry up to eight times, and no entry of c exceeds √kCutStiffness. An
  // entry is bilinear in two rays, so every error grows with the sums of both their weights.
  const double largest = *std::max_element(weight_sums_.begin(), weight_sums_.end());
  const double rounding =
      4 * kEpsilon * std::sqrt(kCutStiffness) * static_cast<double>(bisections_.size());
  return {&p_,
          &q_,
          &by_p_,
          &by_q_,
          (root.error + rounding) * largest * largest,
          1 + kCutStiffness * static_cast<double>(hyperplanes),
          root.polar};
}

Weights PiecePair::from_parent(const Weights& x) const {
  if (!last_was_bisection_) return x;
  std::vector<double> all = x.dense(p_.count());
  const Bisection& last = bisections_.back();
  all[last.replaced] /= last.own;
  all[last.kept] -= last.other * all[last.replaced];
  return Weights::sparse(all);
}

// M and S are bilinear in the rays, and S stays definite. A hyperplane only adds a square to both.
SweepState PiecePair::from_parent(SweepState state) const {
  if (!last_was_bisection_) return state;
  const auto [i, j, own, other] = bisections_.back();
  Matrix& slack = state.slack;
  for (Int l = 0; l < slack.cols(); ++l) slack(i, l) = own * slack(i, l) + other * slack(j, l);
  for (Int l = 0; l < slack.rows(); ++l) slack(l, i) = own * slack(l, i) + other * slack(l, j);
  return state;
}

Weights PiecePair::to_root(const Weights& x) const {
  std::vector<double> all = x.dense(p_.count());
  for (auto step = bisections_.rbegin(); step != bisections_.rend(); ++step) {
    all[step->kept] += step->other * all[step->replaced];
    all[step->replaced] *= step->own;
  }
  return Weights::sparse(all);
}

}  // namespace conedist::detail
