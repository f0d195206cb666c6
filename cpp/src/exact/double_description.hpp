#pragma once

#include <utility>
#include <vector>

#include "exact/incidence.hpp"
#include "exact/integer_vector.hpp"

namespace conedist::detail {

class DoubleDescription {
 public:
  DoubleDescription(Int dim, Int most_rays);

  /// Adds an inequality. Returns false, and changes nothing, if the rays would become too many.
  bool add(const IntegerVector& normal) { return break_line(normal) || cut_rays(normal); }

  /// A basis of the cone's lines, and one vector for each extreme ray of the rest.
  [[nodiscard]] const std::vector<IntegerVector>& lines() const { return lines_; }
  [[nodiscard]] const std::vector<IntegerVector>& rays() const { return rays_; }
  /// Whether a ray missed a hyperplane by no more than rounding would. Then some may be as good as
  /// combinations of the others.
  [[nodiscard]] bool near_misses() const { return near_misses_; }

 private:
  using Edges = std::vector<std::pair<Int, Int>>;

  int side(const IntegerVector& normal, const IntegerVector& x);
  bool break_line(const IntegerVector& normal);
  void add_edges(Int from, const std::vector<int>& signs, Edges& edges);
  bool cut_rays(const IntegerVector& normal);
  [[nodiscard]] Int ray_count() const { return static_cast<Int>(rays_.size()); }

  Int dim_;
  Int most_rays_;
  std::vector<IntegerVector> lines_, rays_;
  Incidence incidence_;
  Indices near_;
  bool near_misses_ = false;
};

}  // namespace conedist::detail
