#include "cones/sketch.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "conedist/error.hpp"
#include "cones/sketch_inverse.hpp"

namespace conedist::detail {
namespace {

/// Rounds a row at unit length to integers, and returns how far that moves it.
template <class T>
double round_row(const T* row, Int dim, double scale, std::int16_t* to, double* errors) {
  constexpr double kShift = 0x1.8p52;  // a sum with this has no fraction
  for (Int k = 0; k < dim; ++k) {
    const double entry = double{row[k]} * scale;
    const double rounded = (entry * 32767 + kShift) - kShift;
    to[k] = static_cast<std::int16_t>(static_cast<std::int32_t>(rounded));
    errors[k] = rounded * 0x1p-15 - entry;
  }
  // Any positive multiple of the row would do for the angles, so the error of `scale` is harmless.
  return std::sqrt(kernels().f64.dot(errors, errors, dim)) * (1 + dot_error(dim)) + kEpsilon;
}

/// Farthest-first, from the row that is farthest from the centroid. Repeated rows come last, and
/// `distinct` counts the others.
Indices outliers_first(const Grid<double>& gram, Int count, Int& distinct) {
  std::vector<double> distances(count);  // squared, but for a constant at the start
  for (Int i = 0; i < count; ++i) {
    distances[i] = -std::accumulate(gram[i], gram[i] + count, 0.0);
  }
  Indices order;
  distinct = 0;
  while (static_cast<Int>(order.size()) < count) {
    const Int next = std::max_element(distances.begin(), distances.end()) - distances.begin();
    if (order.empty() || distances[next] > 0) ++distinct;
    if (order.empty()) std::fill(distances.begin(), distances.end(), kInfinity);
    order.push_back(next);
    for (Int i = 0; i < count; ++i) {
      distances[i] = std::min(distances[i], gram[i][i] + gram[next][next] - 2 * gram[next][i]);
    }
    distances[next] = -1;
  }
  return order;
}

}  // namespace

std::byte* Sketch::lay_out(const std::vector<std::int16_t>& rows, const Indices& chosen) {
  auto [bytes, start] = Bytes::allocate(size());
  bytes_ = std::move(bytes);
  std::fill_n(start, size(), std::byte{});
  std::memcpy(start, &header_, sizeof(Header));
  for (Int i = 0; i < count(); ++i) {
    const Int first = i / kGroup * kGroup;
    const Int step = 8 * group(first).rows;
    std::byte* to = start + rows_offset() + 8 * (first * quads_ + i - first);
    const std::int16_t* row = &rows[4 * quads_ * chosen[i]];
    for (Int l = 0; l < quads_; ++l) std::memcpy(to + l * step, row + 4 * l, 8);
  }
  return start;
}

// A generator g is within δ of its rounded row, and so within asin δ as an angle. For y >= 0,
// |Gy - Hy| <= δ |y|_1 <= δ |Hy| / depth, so Gy is within asin(δ / depth) of Hy.
Sketch::Sketch(const ConeRecord& record, const Vector& scale, double slack, bool all_generators)
    : quads_((record.dim() + 3) / 4) {
  const bool whole = record.count() <= kLargestSketch;
  const Int rows = whole ? record.count() : kSampledRows;
  const Int dim = record.dim();
  std::vector<std::int16_t> rounded(4 * quads_ * rows);
  std::vector<double> errors(dim);
  double moved = 0;
  for (Int i = 0; i < rows; ++i) {
    const Int from = i * record.count() / rows;
    const auto round = [&](const auto* row) {
      return round_row(row, dim, scale[from], &rounded[4 * quads_ * i], errors.data());
    };
    moved = std::max(
        moved, record.single() ? round(record.row<float>(from)) : round(record.row<double>(from)));
  }
  header_.count = static_cast<std::uint32_t>(rows);
  header_.complete = whole && all_generators ? 1 : 0;
  header_.row_slack = std::asin(moved * (1 + dot_error(dim)));

  Indices order(rows);
  std::iota(order.begin(), order.end(), 0);
  lay_out(rounded, order);
  Grid<double> unordered;
  gram(rows, unordered);
  Int distinct = 0;
  order = outliers_first(unordered, rows, distinct);
  Grid<double> ordered;
  ordered.zeros(distinct, distinct);
  for (Int i = 0; i < distinct; ++i) {
    for (Int j = 0; j < distinct; ++j) ordered[i][j] = unordered[order[i]][order[j]];
  }

  SketchInverse inverse;
  if (whole && distinct <= dim) inverse = invert_for_sketch(ordered, distinct);
  header_.depth = whole ? sketch_depth(ordered, distinct, inverse) : 0;
  if (moved < kWidestSketchSine * header_.depth) {
    header_.spanning = static_cast<std::uint32_t>(distinct);
    header_.order = static_cast<std::uint32_t>(inverse.order);
    header_.cone_slack = std::asin(moved / header_.depth) + slack;
    header_.growth = inverse.growth;
  }
  std::byte* start = lay_out(rounded, order);
  auto* lengths = reinterpret_cast<std::int32_t*>(start + sizeof(Header));
  for (Int i = 0; i < rows; ++i) {
    lengths[i] = static_cast<std::int32_t>(unordered[order[i]][order[i]] / kProductUnit);
  }
  if (header_.order == 0) return;
  std::copy(inverse.entries.begin(), inverse.entries.end(),
            reinterpret_cast<float*>(start + steps_offset()));
}

Sketch::Sketch(Bytes bytes, Int dim) : quads_((dim + 3) / 4), bytes_(std::move(bytes)) {
  if (bytes_.size() >= static_cast<Int>(sizeof(Header))) {
    std::memcpy(&header_, bytes_.data(), sizeof(Header));
  }
  const bool fits = count() <= kLargestSketch && header_.spanning <= count() &&
                    (header_.order == 0 || header_.order == round_up(header_.spanning, 4)) &&
                    size() == bytes_.size();
  if (!fits) fail(ErrorCode::damaged_file, "the sketch of a cone is damaged");
}

void Sketch::multiply(Int rows, RowGroup witnesses, Int columns, std::int32_t* products) const {
  for (Int first = 0; first < rows; first += kGroup) {
    kernels().integer_products(group(first), witnesses, columns, quads_, products + first * kGroup);
  }
}

void Sketch::gram(Int rows, Grid<double>& out) const {
  out.zeros(rows, rows);
  std::vector<std::int32_t> products(round_up(rows, kGroup) * kGroup);
  for (Int first = 0; first < rows; first += kGroup) {
    const Int last = std::min(rows, first + kGroup);
    if (last * quads_ > 50'000) checkpoint();
    multiply(last, group(first), last - first, products.data());
    for (Int j = 0; j < last; ++j) {
      for (Int i = first; i < last; ++i) {
        out[i][j] = out[j][i] = products[j * kGroup + i - first] * kProductUnit;
      }
    }
  }
}

}  // namespace conedist::detail
