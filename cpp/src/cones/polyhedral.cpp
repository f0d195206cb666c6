#include "cones/polyhedral.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "base/blocked.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "conedist/conedist.hpp"
#include "frames/conditioning.hpp"
#include "frames/extreme_rays.hpp"

namespace conedist {
namespace detail {
namespace {

double gram_work(Int count, Int dim) {
  return static_cast<double>(count) * static_cast<double>(count * dim);
}

}  // namespace

Nearest nearest_in(Nnls& cone, const Vector& u) {
  cone.solve(u);
  const double distance = cone.residual().norm();
  // Rounding moves each generator by about epsilon, and so a combination by epsilon times its
  // weights. They are large beside its length only where generators nearly cancel.
  const double weight = cone.weights().sum();
  const double length = cone.length();
  const double rounding =
      weight > kWellConditioned * length ? std::min(8 * kEpsilon * weight / length, 1.0) : 0;
  if (distance == 0) return {0, u, rounding};
  if (length > kEpsilon * kEpsilon) {
    return {std::atan2(distance, length), cone.projection().normalized(), rounding,
            cone.unresolved()};
  }
  // u lies in the polar cone, so a generator is nearest. |u + h| tells them apart even near π.
  Int best = 0;
  double longest = -1;
  for (Int j = 0; j < cone.rows().rows(); ++j) {
    const double chord = (u + cone.generator(j)).squaredNorm();
    if (chord > longest) {
      longest = chord;
      best = j;
    }
  }
  const Vector v = cone.generator(best);
  return {angle_between(u, v), v, 0, cone.unresolved()};
}

Polyhedral::Polyhedral(ConeRecord record, std::optional<double> slack)
    : Shape(record.dim()), record_(std::move(record)), scale_(count()), slack_(slack) {
  for (Int i = 0; i < count(); ++i) {
    const double squared = record_.single()
                               ? kernels().f32.dot(row<float>(i), row<float>(i), dim())
                               : kernels().f64.dot(row<double>(i), row<double>(i), dim());
    scale_[i] = 1 / std::sqrt(squared);
  }
}

std::shared_ptr<const Polyhedral> polyhedral_of(const Matrix& rows) {
  return std::make_shared<Polyhedral>(rows.data(), rows.rows(), rows.cols());
}

bool Polyhedral::has_gram() const {
  return (count() <= 256 || slack_ ||
          count() <= std::min(kLargestGram, kRowsPerDimension * dim())) &&
         gram_work(count(), dim()) <= kSlowGram;
}

bool Polyhedral::has_gram_at_once() const {
  return has_gram() && gram_work(count(), dim()) <= kQuickGram;
}

const Polyhedral::Grams& Polyhedral::grams() const {
  return grams_.get([&] {
    std::optional<Deadline> unlimited;
    if (has_gram_at_once()) unlimited.emplace(kInfinity);
    const Int p = count();
    // The screen needs no doubles but these, so they are not kept.
    const Matrix copy = record_.single() && !doubles_.ready() ? copy_in_doubles() : Matrix();
    std::vector<const double*> starts = row_starts(copy);
    if (starts.empty()) list_rows(starts);
    auto made = std::make_unique<Grams>();
    Grid<double>& gram = made->doubles;
    cross_in_bands(starts.data(), p, starts.data(), p, dim(), true, gram, round_up(p, 4));
    made->floats.reshape(gram.rows(), p);
    Vector closeness = Vector::Zero(p);
    for (Int i = 0; i < gram.rows(); ++i) {
      if (i % 64 == 63) checkpoint();
      for (Int j = i; j < p; ++j) {
        const double entry = i == j ? 1 : gram[i][j] * (scale_[i] * scale_[j]);
        gram[i][j] = gram[j][i] = entry;
        closeness[i] += entry;
        closeness[j] += entry;
        made->acute &= entry >= 0;
      }
      std::fill(gram[i] + (i < p ? p : 0), gram[i + 1], 0.0);
      std::transform(gram[i], gram[i + 1], made->floats[i],
                     [](double entry) { return static_cast<float>(entry); });
    }
    closeness.minCoeff(&made->outermost);
    return made;
  });
}

void Polyhedral::prepare() const {
  if (has_gram_at_once()) std::ignore = grams();
}

Vector Polyhedral::probe() const { return generator(has_gram_at_once() ? grams().outermost : 0); }

bool Polyhedral::acute() const {
  if (has_gram_at_once()) return grams().acute;
  if (!has_gram()) return false;
  // One row of the matrix spares nearly every signed cone the whole.
  for (Int i = 1; i < count(); ++i) {
    if (inner(0, *this, i) < 0) return false;
  }
  return grams().acute;
}

const GramCone* Polyhedral::gram_cone() const {
  if (!has_gram() || count() > kLargestGramCone) return nullptr;
  const GramCone& found = gram_cone_.get([this] {
    auto made = std::make_unique<GramCone>();
    list_rows(made->rows);
    made->scale.assign(scale_.begin(), scale_.end());
    made->dim = dim();
    made->gram.assign(gram<double>());
    prepare_rays(*made, !slack_);
    return made;
  });
  return found.count() > 0 ? &found : nullptr;
}

bool Polyhedral::overcomplete() const {
  return !slack_ && count() > std::max(kRowsToReduce, kRowsPerDimension * dim());
}

const Polyhedral& Polyhedral::reduced() const {
  if (!overcomplete()) return *this;
  const auto& found = reduced_.get([this] {
    auto made = std::make_unique<std::unique_ptr<const Polyhedral>>();
    within_budget(kPreparationBudget, [&] {
      const std::optional<EnoughRows> enough = enough_rows(generators(), kLargestGramCone);
      if (!enough) return;
      const Matrix rows = rows_at(doubles(), enough->rows);
      *made =
          std::make_unique<Polyhedral>(ConeRecord(rows.data(), rows.rows(), dim()), enough->slack);
    });
    return made;
  });
  return found ? *found : *this;
}

const Frame& Polyhedral::lines_and_rays() const {
  return lines_and_rays_.get([this] { return std::make_unique<Frame>(frame_of(generators())); });
}

const ListedDual& Polyhedral::listed_dual() const {
  return listed_dual_.get(
      [this] { return std::make_unique<ListedDual>(list_dual(*this, kConversionLimits)); });
}

const ListedDual& Polyhedral::briefly_listed_dual() const {
  return briefly_listed_dual_.get(
      [this] { return std::make_unique<ListedDual>(list_dual(*this, kBriefConversion)); });
}

std::shared_ptr<const Shape> Polyhedral::negated() const {
  return polyhedral_of(opposite_rows(doubles()));
}

// With no negative inner products, |Gx|² >= |x|² >= |x|_1² / count.
double Polyhedral::condition() const {
  if (has_gram_at_once() && acute()) return std::sqrt(count());
  return condition_.get([this] {
    auto found = std::make_unique<double>(kWorstCondition);
    within_budget(kPreparationBudget, [&] { *found = condition_number(doubles(), scale_); });
    return found;
  });
}

const Sketch& Polyhedral::sketch() const {
  return sketch_.get([this] {
    const Polyhedral& rays = reduced();
    return std::make_unique<Sketch>(rays.record_, rays.scale_, rays.slack(), &rays == this);
  });
}

Matrix Polyhedral::copy_in_doubles() const {
  Matrix rows(count(), dim());
  for (Int i = 0; i < count(); ++i) {
    if (i % 64 == 63) checkpoint(4 * (64 * dim()));  // new pages are slow
    const auto copy = [&](const auto* from) { std::copy_n(from, dim(), &rows(i, 0)); };
    record_.single() ? copy(record_.row<float>(i)) : copy(record_.row<double>(i));
  }
  return rows;
}

MatrixMap Polyhedral::doubles() const {
  if (!record_.single()) return {record_.row<double>(0), count(), dim()};
  const Matrix& rows = doubles_.get([this] { return std::make_unique<Matrix>(copy_in_doubles()); });
  return {rows.data(), count(), dim()};
}

const Grid<float>& Polyhedral::floats() const {
  return floats_.get([this] {
    auto rows = std::make_unique<Grid<float>>();
    rows->reshape(count(), dim());
    for (Int i = 0; i < count(); ++i) {
      const auto* from = record_.row<double>(i);
      std::transform(from, from + dim(), (*rows)[i],
                     [](double x) { return static_cast<float>(x); });
    }
    return rows;
  });
}

Matrix Polyhedral::generators() const {
  Matrix rows(count(), dim());
  for (Int i = 0; i < count(); ++i) {
    if (i % 64 == 63) checkpoint(64 * dim());
    write_generator(i, &rows(i, 0));
  }
  return rows;
}

void Polyhedral::write_generator(Int i, double* unit) const {
  const auto scale = [&](const auto* row) {
    for (Int k = 0; k < dim(); ++k) unit[k] = double{row[k]} * scale_[i];
  };
  record_.single() ? scale(row<float>(i)) : scale(row<double>(i));
}

Vector Polyhedral::generator(Int i) const {
  Vector unit(dim());
  write_generator(i, unit.data());
  return unit;
}

double Polyhedral::inner(Int i, const Polyhedral& other, Int j) const {
  const double product = record_.single() && other.record_.single()
                             ? kernels().f32.dot(row<float>(i), other.row<float>(j), dim())
                             : kernels().f64.dot(row<double>(i), other.row<double>(j), dim());
  return product * (scale_[i] * other.scale_[j]);
}

bool Polyhedral::same_rows(const Polyhedral& other) const {
  if (this == &other) return true;
  if (count() != other.count() || record_.single() != other.record_.single()) return false;
  const auto equal = [&](const auto* own, const auto* its) {
    return std::equal(own, own + dim(), its);
  };
  for (Int i = 0; i < count(); ++i) {
    const bool same = record_.single() ? equal(row<float>(i), other.row<float>(i))
                                       : equal(row<double>(i), other.row<double>(i));
    if (!same) return false;
  }
  return true;
}

Nearest Polyhedral::nearest(const Vector& u) const { return nearest(u, {}); }

Nearest Polyhedral::nearest(const Vector& u, const Indices& guess) const {
  Nnls solver(doubles(), &scale_);
  solver.reset(guess);
  Nearest found = nearest_in(solver, u);
  if (!solver.converged()) fail(ErrorCode::numerical, "a projection did not converge");
  return found;
}

}  // namespace detail

namespace {

template <class T>
Cone polyhedral_from(const T* rows, std::size_t count, std::size_t dim) {
  detail::require_shape(rows, count, dim);
  return Cone(std::make_shared<detail::Polyhedral>(rows, static_cast<detail::Int>(count),
                                                   static_cast<detail::Int>(dim)));
}

}  // namespace

Cone Cone::polyhedral(const double* rows, std::size_t count, std::size_t dim) {
  return polyhedral_from(rows, count, dim);
}

Cone Cone::polyhedral(const float* rows, std::size_t count, std::size_t dim) {
  return polyhedral_from(rows, count, dim);
}

}  // namespace conedist
