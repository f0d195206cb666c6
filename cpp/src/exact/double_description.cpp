#include "exact/double_description.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "base/interrupt.hpp"

namespace conedist::detail {
namespace {

constexpr double kNearMiss = 1e-11;

/// For each ray, the set of hyperplanes that it lies on.
class Incidence {
 public:
  using Word = std::uint64_t;

  explicit Incidence(Index planes = 0) : planes_(planes), words_(planes / kBits + 1) {}

  [[nodiscard]] Index planes() const { return planes_; }
  [[nodiscard]] Index words() const { return words_; }

  /// Appends a ray that lies on the hyperplanes of both i and j in `before`, and perhaps on the one
  /// that has come since.
  void append(const Incidence& before, Index i, Index j, bool on_last) {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Index w = 0; w < before.words_; ++w) bits_[first + w] = before[i][w] & before[j][w];
    if (on_last) set(first, planes_ - 1);
  }

  void append_on_all_but_last() {
    const std::size_t first = bits_.size();
    bits_.resize(first + words_);
    for (Index plane = 0; plane + 1 < planes_; ++plane) set(first, plane);
  }

  [[nodiscard]] Index shared(Index i, Index j) const {
    Index count = 0;
    for (Index w = 0; w < words_; ++w) count += ones((*this)[i][w] & (*this)[j][w]);
    return count;
  }

  [[nodiscard]] bool on_all_shared(Index k, Index i, Index j) const {
    for (Index w = 0; w < words_; ++w) {
      if (((*this)[i][w] & (*this)[j][w] & ~(*this)[k][w]) != 0) return false;
    }
    return true;
  }

 private:
  static constexpr Index kBits = 64;

  // Without an instruction set that has it, the compiler's own is a call.
  static Index ones(Word word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<Index>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >>
                              56);
  }
  const Word* operator[](Index ray) const { return &bits_[ray * words_]; }
  void set(std::size_t first, Index plane) {
    bits_[first + plane / kBits] |= Word{1} << plane % kBits;
  }

  Index planes_;
  Index words_;
  std::vector<Word> bits_;
};

/// What so many products of such integers cost, with their memory.
Cost product_cost(Index count, Cost bits, Cost other_bits) {
  return count * (200 + 4 * (bits / 64 + 1) * (other_bits / 64 + 1));
}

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
  checkpoint(product_cost(4 * static_cast<Index>(sum.size()), bits, bits) + bits * bits / 4);
  for (std::size_t k = 0; k < sum.size(); ++k) {
    sum[k] = of_y * y.exact()[k];
    sum[k] += of_x * x.exact()[k];
  }
  return IntegerVector(std::move(sum));
}

class Description {
 public:
  Description(Index dim, Index most_rays) : dim_(dim), most_rays_(most_rays) {
    for (Index k = 0; k < dim; ++k) {
      checkpoint(product_cost(dim, 0, 0));
      Integers axis(dim);
      axis[k] = Integer(1);
      found_.lines.emplace_back(std::move(axis));
    }
  }

  /// Returns false if the rays become too many.
  bool add(const IntegerVector& normal) { return break_line(normal) || cut_rays(normal); }
  ExactGenerators take() { return std::move(found_); }

 private:
  using Edges = std::vector<std::pair<Index, Index>>;

  /// The sign of <normal, x>. Double precision decides where it is exact, or far from zero.
  int side(const IntegerVector& normal, const IntegerVector& x) {
    const auto n = static_cast<double>(dim_);
    const double value = kernels().wide.dot(normal.rounded().data(), x.rounded().data(), dim_);
    const int bits = normal.bits() + x.bits() + std::ilogb(n) + 1;
    const bool exact = bits <= std::numeric_limits<double>::digits;
    int sign = value > 0 ? 1 : value < 0 ? -1 : 0;
    if (!exact && std::abs(value) <= 2 * n * dot_error(dim_)) {
      checkpoint(product_cost(dim_, normal.bits(), x.bits()));
      sign = dot(normal.exact(), x.exact()).sign();
    }
    found_.near_misses |= sign != 0 && std::abs(value) < kNearMiss;
    return sign;
  }

  bool break_line(const IntegerVector& normal) {
    auto& lines = found_.lines;
    checkpoint(static_cast<Index>(lines.size() + found_.rays.size()) * (30 + dim_));
    const auto crosses = [&](const IntegerVector& x) { return side(normal, x) != 0; };
    const auto pivot = std::find_if(lines.begin(), lines.end(), crosses);
    if (pivot == lines.end()) return false;
    Integers inward = pivot->exact();
    if (side(normal, *pivot) < 0) {
      for (Integer& entry : inward) entry = -entry;
    }
    lines.erase(pivot);
    IntegerVector ray(std::move(inward));
    for (auto* generators : {&lines, &found_.rays}) {
      for (IntegerVector& x : *generators) {
        if (crosses(x)) x = crossing(normal, ray, x);
      }
    }
    Incidence next(incidence_.planes() + 1);
    for (Index i = 0; i < ray_count(); ++i) next.append(incidence_, i, i, true);
    next.append_on_all_but_last();
    incidence_ = std::move(next);
    found_.rays.push_back(std::move(ray));
    return true;
  }

  /// Adds the edges from a ray to those with a positive sign. An edge lies on at least two
  /// hyperplanes fewer than the pointed part has dimensions, and so does a third ray that hides it.
  void add_edges(Index from, const std::vector<int>& signs, Edges& edges) {
    const Index least = dim_ - static_cast<Index>(found_.lines.size()) - 2;
    near_.clear();
    for (Index i = 0, count = ray_count(); i < count; ++i) {
      if (incidence_.shared(i, from) >= least && i != from) near_.push_back(i);
    }
    Cost cost = 6 * ray_count() * incidence_.words();
    for (const Index to : near_) {
      if (signs[to] <= 0) continue;
      const auto third = std::find_if(near_.begin(), near_.end(), [&](Index k) {
        return incidence_.on_all_shared(k, from, to) && k != to;
      });
      cost += 4 * (third - near_.begin());
      if (third == near_.end()) edges.emplace_back(to, from);
    }
    checkpoint(cost);
  }

  bool cut_rays(const IntegerVector& normal) {
    std::vector<IntegerVector>& rays = found_.rays;
    std::vector<int> signs;
    signs.reserve(rays.size());
    for (const IntegerVector& ray : rays) signs.push_back(side(normal, ray));
    const Index kept = ray_count() - std::count(signs.begin(), signs.end(), -1);
    if (kept == ray_count()) return true;
    Edges edges;
    for (Index i = 0; i < ray_count(); ++i) {
      if (signs[i] < 0) add_edges(i, signs, edges);
      if (kept + static_cast<Index>(edges.size()) > most_rays_) return false;
    }
    Incidence next(incidence_.planes() + 1);
    std::vector<IntegerVector> left;
    for (const auto& [inside, outside] : edges) {
      left.push_back(crossing(normal, rays[inside], rays[outside]));
      next.append(incidence_, inside, outside, true);
    }
    checkpoint(kept * (50 + 4 * next.words()));
    for (Index i = 0; i < static_cast<Index>(signs.size()); ++i) {
      if (signs[i] < 0) continue;
      left.push_back(std::move(rays[i]));
      next.append(incidence_, i, i, signs[i] == 0);
    }
    rays = std::move(left);
    incidence_ = std::move(next);
    return true;
  }

  [[nodiscard]] Index ray_count() const { return static_cast<Index>(found_.rays.size()); }

  Index dim_;
  Index most_rays_;
  ExactGenerators found_;
  Incidence incidence_;
  Indices near_;
};

}  // namespace

std::optional<ExactGenerators> double_description(const std::vector<IntegerVector>& normals,
                                                  Index dim, Index most_rays) {
  Description description(dim, most_rays);
  for (const IntegerVector& normal : normals) {
    if (!description.add(normal)) return {};
  }
  return description.take();
}

}  // namespace conedist::detail
