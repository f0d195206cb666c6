// Clarkson's method, whose work grows with the rows times the extreme rays. Each row is projected
// onto the cone of the rays found so far. If it lies outside, the residual w separates it from
// them, and the row that makes <w, g> / <axis, g> largest is one more extreme ray.
#include "frames/extreme_rays.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "base/tuning.hpp"
#include "frames/conditioning.hpp"
#include "frames/frame.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {
namespace {

class RaySearch {
 public:
  RaySearch(const Matrix& rows, double tolerance)
      : rows_(rows), tolerance_(tolerance), state_(rows.rows(), State::open) {
    heights_ = dots(rows, sum_of_rows(rows).normalized());
    if (!(heights_.minCoeff() > 0.1)) heights_ = dots(rows, nearest_in_hull(rows).direction);
    depth_ = std::max(0.0, heights_.minCoeff() - dot_error(rows.cols()));
    if (!(depth_ > kClearDepth)) heights_.setOnes();
    weights_ = heights_.cwiseInverse();
  }

  [[nodiscard]] double depth() const { return depth_; }
  /// The largest distance of a dropped row from the cone of the rows that were kept then.
  [[nodiscard]] double error() const { return error_; }

  /// The share of a sample of the rows that lead in their own direction, and so are extreme.
  double leading_share() {
    const Int step = std::max<Int>(1, rows_.rows() / kExtremeSampleRows);
    Indices sample;
    for (Int i = 0; i < rows_.rows(); i += step) sample.push_back(i);
    return static_cast<double>(leaders_among(sample).size()) / static_cast<double>(sample.size());
  }

  std::optional<Indices> run(Int limit) {
    for (const Int i : largest_first(weights_, rows_.rows())) {  // the outermost first
      while (state_[i] == State::open) {
        if (generated(i)) {
          state_[i] = State::dropped;
        } else {
          keep_leader(kept_.empty() ? row_of(rows_, i) : solver_->residual(), i);
          if (static_cast<Int>(kept_.size()) > 2 * limit) return {};
        }
      }
    }
    // A row that tied with others may lie within a face.
    for (auto at = static_cast<Int>(kept_.size()) - 1; at >= 0; --at) {
      const Int i = kept_[at];
      if (state_[i] == State::extreme) continue;
      kept_.erase(kept_.begin() + at);
      bind_solver();
      if (!projects_onto_itself(i)) kept_.insert(kept_.begin() + at, i);
    }
    if (static_cast<Int>(kept_.size()) > limit) return {};
    std::sort(kept_.begin(), kept_.end());
    return kept_;
  }

 private:
  enum class State : std::uint8_t { open, dropped, kept, extreme };
  struct Simplex {
    Matrix rays, dual;  // <dual[k], g> is the weight of rays[k] in g
  };

  Indices leaders_among(const Indices& chosen) {
    const Matrix products = cross(rows_at(rows_, chosen), rows_);
    Indices leaders;
    for (Int k = 0; k < products.rows(); ++k) {
      const Int i = chosen[k];
      Int j = 0;
      while (j < rows_.rows() && (j == i || products(k, j) * weights_[j] < weights_[i])) ++j;
      if (j == rows_.rows()) leaders.push_back(i);
    }
    return leaders;
  }

  void bind_solver() {
    rays_ = rows_at(rows_, kept_);
    checkpoint(rays_.size());
    solver_ = std::make_unique<Nnls>(rays_);
  }

  void keep_leader(const Vector& direction, Int leader) {
    checkpoint(rows_.size());
    const Vector scores = dots(rows_, direction);
    double best = scores[leader] * weights_[leader];
    double second = 0;
    for (Int j = 0, first = leader; j < scores.size(); ++j) {
      const double score = scores[j] * weights_[j];
      if (j == first || state_[j] == State::dropped || score <= second) continue;
      const bool leads = score > best && state_[j] == State::open;
      second = leads ? std::max(second, best) : score;
      if (leads) best = score, leader = j;
    }
    const bool clear = best - second > kClearLead * direction.norm() && depth_ > kClearDepth;
    state_[leader] = clear ? State::extreme : State::kept;
    kept_.push_back(leader);
    bind_solver();
  }

  bool projects_onto_itself(Int i) {
    if (kept_.empty()) return false;
    solver_->reset();
    solver_->solve(row_of(rows_, i));
    return accept(solver_->residual().norm(), solver_->weights().sum());
  }

  bool accept(double distance, double weight_sum) {
    if (!(distance <= tolerance_)) return false;
    error_ = std::max(error_, distance + dot_error(rows_.cols()) * weight_sum);
    return true;
  }

  bool holds(const Simplex& simplex, const double* row) {
    const Int n = rows_.cols();
    double weights[kLargestSimplex];
    for (Int k = 0; k < n; ++k) {
      weights[k] = std::inner_product(row, row + n, &simplex.dual(k, 0), 0.0);
      if (weights[k] < 0) return false;
    }
    // The weights of a thin simplex are inexact, so they are refined once before they are judged.
    double left[kLargestSimplex];
    for (int pass = 0; pass < 2; ++pass) {
      for (Int k = 0; k < n && pass > 0; ++k) {
        weights[k] =
            std::max(0.0, std::inner_product(left, left + n, &simplex.dual(k, 0), weights[k]));
      }
      std::copy_n(row, n, left);
      for (Int k = 0; k < n; ++k) {
        for (Int l = 0; l < n; ++l) left[l] -= weights[k] * simplex.rays(k, l);
      }
    }
    return accept(length_of(left, n), std::accumulate(weights, weights + n, 0.0));
  }

  bool generated(Int i) {
    for (auto simplex = simplices_.begin(); simplex != simplices_.end(); ++simplex) {
      if (!holds(*simplex, &rows_(i, 0))) continue;
      if (simplex != simplices_.begin()) std::swap(*simplex, simplex[-1]);
      return true;
    }
    if (!projects_onto_itself(i)) return false;
    const Int n = rows_.cols();
    if (n <= kLargestSimplex && static_cast<Int>(solver_->support().size()) == n &&
        simplices_.size() < kMostSimplices) {
      Matrix rays = rows_at(rays_, solver_->support());
      Matrix dual = transposed(inverse(rays));
      simplices_.push_back({std::move(rays), std::move(dual)});
    }
    return true;
  }

  const Matrix& rows_;
  double tolerance_;
  Vector heights_, weights_;  // along the axis, and their inverses
  double depth_ = 0;
  double error_ = 0;
  std::vector<State> state_;
  Indices kept_;
  Matrix rays_;
  std::unique_ptr<Nnls> solver_;
  std::vector<Simplex> simplices_;
};

}  // namespace

std::optional<Matrix> extreme_rays(const Matrix& rays, Int limit, double tolerance) {
  const Int count = rays.rows();
  if (count <= std::min(limit, rays.cols()) && orthonormal_basis(rays).rows() == count) return rays;
  if (count == 0) return {};
  const std::optional<Indices> kept = RaySearch(rays, tolerance).run(limit);
  return kept ? std::optional(rows_at(rays, *kept)) : std::nullopt;
}

// A unit vector has weights that sum to at most 1 / depth. A dropped row may rest on one that is
// dropped at the end, hence the factor.
std::optional<EnoughRows> enough_rows(const Matrix& rows, Int limit) {
  RaySearch search(rows, kCombinationError);
  if (!(search.depth() * kWellConditioned > 1)) return {};
  const double share = search.leading_share();
  if (share * static_cast<double>(rows.rows()) > static_cast<double>(limit)) return {};
  if (share > 0.5 && rows.rows() <= limit) {
    Indices all(rows.rows());
    std::iota(all.begin(), all.end(), 0);
    return EnoughRows{std::move(all)};
  }
  std::optional<Indices> kept = search.run(limit);
  if (!kept) return {};
  return EnoughRows{std::move(*kept), 4 * search.error() / search.depth()};
}

}  // namespace conedist::detail
