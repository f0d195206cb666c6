#include "exact/double_description.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

/// |<a, x>| y ± |<a, y>| x, with the sign that puts it on the hyperplane of a. <a, x> is not zero.
IntegerVector crossing(const IntegerVector& normal, const IntegerVector& x,
                       const IntegerVector& y) {
  Integer of_y = dot(normal.exact(), x.exact());
  Integer of_x = -dot(normal.exact(), y.exact());
  if (of_y.sign() < 0) {
    of_y = -of_y;
    of_x = -of_x;
  }
  Integers sum(x.exact().size());
  const Cost bits = std::max(x.bits(), y.bits()) + normal.bits();
  checkpoint(product_cost(4 * static_cast<Int>(sum.size()), bits, bits) + bits * bits / 4);
  for (std::size_t k = 0; k < sum.size(); ++k) {
    sum[k] = of_y * y.exact()[k];
    sum[k] += of_x * x.exact()[k];
  }
  return IntegerVector(std::move(sum));
}

}  // namespace

DoubleDescription::DoubleDescription(Int dim, Int most_rays) : dim_(dim), most_rays_(most_rays) {
  for (Int k = 0; k < dim; ++k) {
    checkpoint(product_cost(dim, 0, 0));
    Integers axis(dim);
    axis[k] = Integer(1);
    lines_.emplace_back(std::move(axis));
  }
}

int DoubleDescription::side(const IntegerVector& normal, const IntegerVector& x) {
  double value = 0;
  const int sign = sign_of_dot(normal, x, &value);
  near_misses_ |= sign != 0 && std::abs(value) < kNearMiss;
  return sign;
}

// Any line that crosses the hyperplane would do. One that does so steeply leaves the others well
// apart, so that they are still a basis once rounded.
bool DoubleDescription::break_line(const IntegerVector& normal) {
  checkpoint(static_cast<Int>(3 * lines_.size() + rays_.size()) * (30 + dim_));
  const auto crosses = [&](const IntegerVector& x) { return side(normal, x) != 0; };
  const auto slope = [&](const IntegerVector& x) {
    return std::abs(kernels().f64.dot(normal.rounded().data(), x.rounded().data(), dim_));
  };
  double steepest = 0;
  for (const IntegerVector& x : lines_) steepest = std::max(steepest, slope(x));
  const double least = steepest > kNearMiss ? kLinePivotShare * steepest : 0;
  const auto steep = [&](const IntegerVector& x) { return slope(x) >= least && crosses(x); };
  auto pivot = std::find_if(lines_.begin(), lines_.end(), steep);
  if (pivot == lines_.end() && least > 0) pivot = std::find_if(lines_.begin(), pivot, crosses);
  if (pivot == lines_.end()) return false;
  IntegerVector ray = side(normal, *pivot) > 0 ? *pivot : -*pivot;
  lines_.erase(pivot);
  for (auto* generators : {&lines_, &rays_}) {
    for (IntegerVector& x : *generators) {
      if (crosses(x)) x = crossing(normal, ray, x);
    }
  }
  Incidence next(incidence_.planes() + 1);
  for (Int i = 0; i < ray_count(); ++i) next.append(incidence_, i, i, true);
  next.append_on_all_but_last();
  incidence_ = std::move(next);
  rays_.push_back(std::move(ray));
  return true;
}

/// Adds the edges from a ray to those with a positive sign. An edge lies on at least two
/// hyperplanes fewer than the pointed part has dimensions, and so does a third ray that hides it.
void DoubleDescription::add_edges(Int from, const std::vector<int>& signs, Edges& edges) {
  const Int least = dim_ - static_cast<Int>(lines_.size()) - 2;
  near_.clear();
  for (Int i = 0, count = ray_count(); i < count; ++i) {
    if (incidence_.shared(i, from) >= least && i != from) near_.push_back(i);
  }
  Cost cost = 6 * ray_count() * incidence_.words();
  for (const Int to : near_) {
    if (signs[to] <= 0) continue;
    const auto third = std::find_if(near_.begin(), near_.end(), [&](Int k) {
      return incidence_.on_all_shared(k, from, to) && k != to;
    });
    cost += 4 * (third - near_.begin());
    if (third == near_.end()) edges.emplace_back(to, from);
  }
  checkpoint(cost);
}

bool DoubleDescription::cut_rays(const IntegerVector& normal) {
  std::vector<int> signs;
  signs.reserve(rays_.size());
  for (const IntegerVector& ray : rays_) signs.push_back(side(normal, ray));
  const Int kept = ray_count() - std::count(signs.begin(), signs.end(), -1);
  if (kept == ray_count()) return true;
  Edges edges;
  for (Int i = 0; i < ray_count(); ++i) {
    if (signs[i] < 0) add_edges(i, signs, edges);
    if (kept + static_cast<Int>(edges.size()) > most_rays_) return false;
  }
  Incidence next(incidence_.planes() + 1);
  std::vector<IntegerVector> left;
  for (const auto& [inside, outside] : edges) {
    left.push_back(crossing(normal, rays_[inside], rays_[outside]));
    next.append(incidence_, inside, outside, true);
  }
  checkpoint(kept * (50 + 4 * next.words()));
  for (Int i = 0; i < static_cast<Int>(signs.size()); ++i) {
    if (signs[i] < 0) continue;
    left.push_back(std::move(rays_[i]));
    next.append(incidence_, i, i, signs[i] == 0);
  }
  rays_ = std::move(left);
  incidence_ = std::move(next);
  return true;
}

}  // namespace conedist::detail
