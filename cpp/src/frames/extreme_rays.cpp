// A row is dropped where a projection finds it a mixture of others, and DroppedRows bounds what the
// cone loses by that. Where the Gram matrix is at hand, it shows most extreme rays at once, and the
// other rows are projected in Gram arithmetic, whose work does not grow with the dimension.
//
// Otherwise the rows are too many for that, or the cone too shallow, and Clarkson's method picks
// the rows to project onto. Its work grows with the rows times the extreme rays. Each row is
// projected onto the cone of the rays found so far. If it lies outside, the residual w separates it
// from them, and the row that makes <w, g> / <axis, g> largest is one more extreme ray.
#include "frames/extreme_rays.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "base/tuning.hpp"
#include "frames/dropped_rows.hpp"
#include "frames/frame.hpp"
#include "frames/gram_cone.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {
namespace {

/// The heights of unit rows along an axis of their cone, with the rounding of both taken off.
Vector heights_along_axis(const Matrix& rows) {
  Vector heights = dots(rows, sum_of_rows(rows).normalized());
  if (!(heights.minCoeff() > 0.1)) heights = dots(rows, nearest_in_hull(rows).direction);
  for (double& height : heights) height = std::max(0.0, height - 2 * dot_error(rows.cols()));
  return heights;
}

class RaySearch {
 public:
  RaySearch(const Matrix& rows, double tolerance)
      : rows_(rows),
        tolerance_(tolerance),
        weights_(heights_along_axis(rows)),
        depth_(weights_.minCoeff()),
        dropped_(weights_),
        state_(rows.rows(), State::open) {
    for (double& weight : weights_) weight = depth_ > kClearDepth ? 1 / weight : 1;
  }

  [[nodiscard]] double depth() const { return depth_; }

  /// The share of a sample of the rows that lead in their own direction, and so are extreme.
  double leading_share() {
    const Int step = std::max<Int>(1, rows_.rows() / kExtremeSampleRows);
    Indices sample;
    for (Int i = 0; i < rows_.rows(); i += step) sample.push_back(i);
    return static_cast<double>(leaders_among(sample).size()) / static_cast<double>(sample.size());
  }

  std::optional<EnoughRows> run(Int limit) {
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
    return EnoughRows{kept_, dropped_.slack()};
  }

 private:
  enum class State : std::uint8_t { open, dropped, kept, extreme };
  struct Simplex {
    Indices rows;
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
    row_ = row_of(rows_, i);
    solver_->solve(row_);
    if (!(solver_->residual().norm() <= tolerance_)) return false;
    const double* weights = solver_->weights().data();
    const Int n = rows_.cols();
    mixture_.clear();
    for (const Int k : solver_->support()) mixture_.push_back(kept_[k]);
    for (std::size_t k = 0; k < mixture_.size(); ++k) {
      kernels().combine(&rows_(mixture_[k], 0), n, 1, n, weights + k, -1, row_.data());
    }
    dropped_.drop(i, mixture_, weights, row_.norm());
    return true;
  }

  bool holds(const Simplex& simplex, Int i) {
    const double* row = &rows_(i, 0);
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
    const double distance = length_of(left, n);
    if (!(distance <= tolerance_)) return false;
    dropped_.drop(i, simplex.rows, weights, distance);
    return true;
  }

  bool generated(Int i) {
    for (auto simplex = simplices_.begin(); simplex != simplices_.end(); ++simplex) {
      if (!holds(*simplex, i)) continue;
      if (simplex != simplices_.begin()) std::swap(*simplex, simplex[-1]);
      return true;
    }
    if (!projects_onto_itself(i)) return false;
    const Int n = rows_.cols();
    if (n <= kLargestSimplex && static_cast<Int>(solver_->support().size()) == n &&
        simplices_.size() < kMostSimplices) {
      Matrix rays = rows_at(rays_, solver_->support());
      Matrix dual = transposed(inverse(rays));
      simplices_.push_back({mixture_, std::move(rays), std::move(dual)});
    }
    return true;
  }

  const Matrix& rows_;
  double tolerance_;
  Vector weights_;  // the inverses of the heights
  double depth_;
  DroppedRows dropped_;
  std::vector<State> state_;
  Indices kept_;
  Vector row_;       // the last that was projected, and then what its mixture leaves of it
  Indices mixture_;  // of that row
  Matrix rays_;
  std::unique_ptr<Nnls> solver_;
  std::vector<Simplex> simplices_;
};

/// Whether ray i is the only one that makes <g_i, g> / <axis, g> largest, and so is extreme.
bool leads(const GramCone& cone, const std::vector<double>& heights, Int i) {
  const double* row = cone.gram[i];
  for (Int j = 0; j < cone.count(); ++j) {
    if (j != i && row[j] * heights[i] >= (1 - kGramTie) * heights[j]) return false;
  }
  return true;
}

/// Projects ray i onto the others that are kept. Returns whether it seems to lie in their cone.
bool seems_generated(const GramCone& cone, const Indices& kept, Int i, GramNnls& solver) {
  constexpr double kBarred = -1e30;
  std::vector<double> column(cone.gram.stride(), kBarred);
  for (const Int j : kept) column[j] = cone.gram[i][j];
  column[i] = kBarred;
  solver.start(cone.gram, cone.count());
  solver.solve(column.data());
  return solver.captured() > 1 - kGramTie;
}

Indices all_rows(Int count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace

std::optional<EnoughRows> extreme_rows(const Matrix& rays, Int limit, double tolerance) {
  const Int count = rays.rows();
  if (count <= std::min(limit, rays.cols()) && orthonormal_basis(rays).rows() == count) {
    return EnoughRows{all_rows(count)};
  }
  if (count == 0) return {};
  return RaySearch(rays, tolerance).run(limit);
}

std::optional<Matrix> extreme_rays(const Matrix& rays, Int limit, double tolerance) {
  const std::optional<EnoughRows> kept = extreme_rows(rays, limit, tolerance);
  return kept ? std::optional(rows_at(rays, kept->rows)) : std::nullopt;
}

// Gram arithmetic proposes the weights, and the rows themselves decide.
EnoughRows extreme_rows(const GramCone& cone, const std::vector<double>& heights) {
  Indices kept = all_rows(cone.count());
  DroppedRows dropped(Vector::Constant(cone.count(), cone.depth));
  GramNnls solver;
  for (Int i = cone.count() - 1; i >= 0; --i) {
    if (leads(cone, heights, i) || !seems_generated(cone, kept, i, solver)) continue;
    const double distance =
        (cone.combination(solver.support(), solver.weights()) - cone.combination({i}, {1})).norm();
    if (!(distance <= kRedundantRay)) continue;
    dropped.drop(i, solver.support(), solver.weights().data(), distance);
    kept.erase(kept.begin() + i);
  }
  return {std::move(kept), dropped.slack()};
}

std::optional<EnoughRows> enough_rows(const Matrix& rows, Int limit) {
  RaySearch search(rows, kCombinationError);
  if (!(search.depth() * kWellConditioned > 1)) return {};
  const double share = search.leading_share();
  if (share * static_cast<double>(rows.rows()) > static_cast<double>(limit)) return {};
  if (share > 0.5 && rows.rows() <= limit) return EnoughRows{all_rows(rows.rows())};
  return search.run(limit);
}

}  // namespace conedist::detail
