#include "batch/generator_angles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/blocked.hpp"

namespace conedist::detail {
namespace {

/// Generators of P whose supports are guessed together. That step cannot be interrupted, so past
/// kManyGenerators in Q it takes only kLanes of them.
constexpr Int kGuessedTogether = 96;
constexpr Int kManyGenerators = 1024;
/// More passes cost about as much as the pivots that they save.
constexpr int kGuessPasses = 6;
/// Gram arithmetic gives cos² to about epsilon (1 + |y|_1)². The angle is good to 1e-12 while its
/// sine and cosine are at least this, times that factor.
constexpr double kLeastGramSine = 2e-4;
/// An entry of the gradient c - By below minus this, times 1 + |y|_1, is negative whatever the
/// rounding.
constexpr double kClearSlope = 1e-9;

Int batch_size(const Polyhedral& q) {
  return q.count() > kManyGenerators ? kLanes : kGuessedTogether;
}

}  // namespace

void GeneratorAngles::start(const Polyhedral& p, const Polyhedral* q) {
  p_ = &p;
  q_ = q;
  weight_limit_.reset();
  angles_.clear();
}

// A bound on |y|_1 for all y >= 0 with |Hy| <= 1. With m = H1, <m, Hy> >= min(B1) |y|_1.
double GeneratorAngles::weight_limit() {
  if (!weight_limit_) {
    const Grid<double>& gram = q_->gram<double>();
    double least = kInfinity;
    double total = 0;
    for (Int j = 0; j < q_->count(); ++j) {
      const double sum = std::accumulate(gram[j], gram[j] + q_->count(), 0.0);
      least = std::min(least, sum);
      total += sum;
    }
    weight_limit_ = least > kClearSlope ? std::sqrt(total) / least : kInfinity;
  }
  return *weight_limit_;
}

std::optional<double> GeneratorAngles::gram_angle(Int column) {
  const Int q = q_->count();
  const double* c = columns_[column];
  nnls_.start(q_->gram<double>(), q);
  for (Int j = 0; j < q; ++j) {
    const float guess = guesses_[j][column];
    if (guess > 0 && std::isfinite(guess)) nnls_.seed(j, guess);
  }
  if (!nnls_.solve(c)) return {};
  if (nnls_.size() == 0) {
    // The generator lies in the polar cone, so one of Q's is nearest.
    const double cosine = *std::max_element(c, c + q);
    if (cosine < -kClearSlope && 1 - cosine * cosine > kLeastGramSine) return std::acos(cosine);
    return {};
  }
  // A slope that rounding hides costs up to itself times the true weights, and those are huge in a
  // cone that nearly holds a line.
  const double reach = 1 + nnls_.one_norm();
  const Int level = std::count_if(nnls_.gradient(), nnls_.gradient() + q,
                                  [&](double slope) { return slope > -kClearSlope * reach; });
  const double hidden = level > nnls_.size() ? weight_limit() : 0;
  const double cosine = std::sqrt(nnls_.captured());
  const double sine = std::sqrt(1 - nnls_.captured());
  const double least = kLeastGramSine * reach * (reach + hidden);
  if (sine > least && cosine > least) return std::atan2(sine, cosine);
  return {};
}

// Appends the angles of the next `count` generators.
void GeneratorAngles::scan(Int count, const double* products, Int p_step, Int q_step) {
  const auto first = static_cast<Int>(angles_.size());
  const Int q = q_->count();
  columns_.zeros(count, q);
  c_.zeros(round_up(q, 4), count);
  for (Int i = 0; i < count; ++i) {
    const double scale = p_->scale()[first + i];
    for (Int j = 0; j < q; ++j) {
      const double cosine = products[i * p_step + j * q_step] * (scale * q_->scale()[j]);
      columns_[i][j] = cosine;
      c_[j][i] = static_cast<float>(cosine);
    }
  }
  const Grid<float>& gram = q_->gram<float>();
  guesses_.reshape(c_.rows(), count);
  kernels().f32.rough_projections(gram.data(), gram.stride(), c_.rows(), c_.data(), c_.stride(),
                                  kGuessPasses, guesses_.data());
  for (Int i = 0; i < count; ++i) {
    const std::optional<double> angle = gram_angle(i);
    angles_.push_back(angle ? *angle
                            : q_->nearest(p_->generator(first + i), nnls_.support()).angle);
  }
}

double GeneratorAngles::reduced() const {
  if (reduction_ == Reduction::min) return *std::min_element(angles_.begin(), angles_.end());
  if (reduction_ == Reduction::max) return *std::max_element(angles_.begin(), angles_.end());
  return std::accumulate(angles_.begin(), angles_.end(), 0.0) / static_cast<double>(angles_.size());
}

double GeneratorAngles::between(const Polyhedral& p, const Polyhedral& q, const double* products,
                                Int p_step, Int q_step) {
  if (p.same_rows(q)) return 0;
  start(p, &q);
  const Int batch = batch_size(q);
  for (Int first = 0; first < p.count(); first += batch) {
    scan(std::min(batch, p.count() - first), products + first * p_step, p_step, q_step);
  }
  return reduced();
}

double GeneratorAngles::between(const Polyhedral& p, const Shape& q) {
  start(p, q.as<Polyhedral>());
  if (q_ != nullptr && p.same_rows(*q_)) return 0;
  if (q_ == nullptr || !q_->has_gram()) {
    for (Int i = 0; i < p.count(); ++i) {
      checkpoint();
      angles_.push_back(q.nearest(p.generator(i)).angle);
    }
    return reduced();
  }
  const auto p_rows = row_starts(p.doubles());
  const auto q_rows = row_starts(q_->doubles());
  const Int batch = batch_size(*q_);
  for (Int first = 0; first < p.count(); first += batch) {
    const Int count = std::min(batch, p.count() - first);
    cross_in_bands(&p_rows[first], count, q_rows.data(), q_->count(), p.dim(), false, products_);
    scan(count, products_.data(), products_.stride(), 1);
  }
  return reduced();
}

}  // namespace conedist::detail
