#include "index/sketch_bounds.hpp"

#include <algorithm>
#include <cmath>

#include "base/tuning.hpp"
#include "projection/longest_projection.hpp"

namespace conedist::detail {

// A projection costs as much as a whole group does with an inverse, so those get only the glance.
Int SketchBounds::steps(const Sketch& p, const Sketch& q) {
  if (p.count() == 0 || q.header().spanning == 0) return 0;
  return q.header().order > 0 ? 1 + (p.count() + kGroup - 1) / kGroup : 1;
}

// An integer below 2^31 moves by at most 64 on its way to a float, and so does its sum with 128.
void SketchBounds::by_inverse(const Sketch& q, Int witnesses, int passes) {
  const Int order = q.header().order;
  const Int entries = q.header().spanning * kGroup;
  lanes_.reshape(4, order * kGroup);
  float* floor = lanes_[0];
  for (Int at = 0; at < entries; ++at) {
    floor[at] = (static_cast<float>(products_[at]) + 128) * float{Sketch::kProductUnit};
  }
  std::fill(floor + entries, floor + order * kGroup, 0.0F);
  kernels().dual_lengths(q.matrix(), q.steps(), order, floor, witnesses, passes, lanes_[1],
                         squares_.data());
  for (Int t = 0; t < witnesses; ++t) squares_[t] *= q.header().growth;
}

// An entry of B is below 2, so one of By is good to 2 dot_error |y|_1.
double SketchBounds::by_projection(const Sketch& q, Int witness) {
  const Int count = q.header().spanning;
  if (gram_of_ != q.bytes().data()) {
    gram_of_ = nullptr;
    q.gram(count, gram_);
    gram_of_ = q.bytes().data();
  }
  column_.assign(gram_.stride(), 0);
  image_.resize(gram_.stride());
  for (Int j = 0; j < count; ++j) {
    column_[j] = products_[j * kGroup + witness] * Sketch::kProductUnit;
  }
  nnls_.start(gram_, count);
  nnls_.solve(column_.data());
  const double length =
      longest_projection(gram_, count, column_.data(), nnls_.support(), nnls_.weights(),
                         2 * dot_error(count), q.header().depth, image_.data());
  return length * length;
}

Int SketchBounds::bound_group(const Sketch& p, Int first, Int most, const Sketch& q, int passes) {
  const Int count = std::min(most, p.count() - first);
  products_.resize(
      std::max<Int>(static_cast<Int>(products_.size()), (q.count() + kGroup) * kGroup));
  q.multiply(q.header().spanning, p.group(first), count, products_.data());
  if (q.header().order > 0) by_inverse(q, count, passes);
  for (Int t = 0; t < count; ++t) {
    if (q.header().order == 0) squares_[t] = by_projection(q, t);
    const double squared = squares_[t] / (p.squared_lengths()[first + t] * Sketch::kProductUnit);
    squares_[t] = squared >= 0 && squared < 1 ? squared : 1;
  }
  return count;
}

// The growth and longest_projection both have room for the few roundings from there to the cosine.
double SketchBounds::angle(double cos_squared, const Sketch& p, const Sketch& q) {
  const double rounded = std::acos(std::sqrt(cos_squared));
  const double least = rounded - p.header().row_slack - q.header().cone_slack;
  return least > 0 && least <= kRightAngle ? least : 0;
}

double SketchBounds::farthest(const Sketch& p, const Sketch& q, Int step) {
  const Int count = step == 0 ? bound_group(p, 0, kGlanceWitnesses, q, kGlancePasses)
                              : bound_group(p, (step - 1) * kGroup, kGroup, q, kWitnessPasses);
  return angle(*std::min_element(squares_.begin(), squares_.begin() + count), p, q);
}

double SketchBounds::reduced(const Sketch& p, const Sketch& q, Reduction reduction) {
  if (p.header().complete == 0 || q.header().order == 0) return 0;
  double sum = 0;
  double largest = 0;
  for (Int first = 0; first < p.count(); first += kGroup) {
    const Int count = bound_group(p, first, kGroup, q, kReducedPasses);
    for (Int t = 0; t < count; ++t) {
      if (reduction == Reduction::mean) sum += angle(squares_[t], p, q);
      largest = std::max(largest, squares_[t]);
    }
  }
  return reduction == Reduction::mean ? sum / static_cast<double>(p.count()) : angle(largest, p, q);
}

}  // namespace conedist::detail
