// The angle from any one generator to the other cone bounds Θ from below.
#include <algorithm>
#include <cmath>

#include "base/blocked.hpp"
#include "base/parallel.hpp"
#include "batch/batch.hpp"
#include "frames/conditioning.hpp"
#include "solve/dispatch.hpp"

namespace conedist::detail {
namespace {

constexpr Int kGroupRows = 256;
constexpr Int kProbesAtOnce = 256;
/// Keeps a bound below the computed angle that it bounds.
constexpr double kMargin = 1e-6;

/// out[i][t] = <rows[i], probes[t]>. The `cross` kernel would waste its lanes on a few probes.
void multiply(const std::vector<const float*>& rows, const float* const* probes, Int width, Int dim,
              Grid<float>& out) {
  const auto count = static_cast<Int>(rows.size());
  if (width > 2) {
    cross_in_bands(rows.data(), count, probes, width, dim, false, out);
    return;
  }
  out.reshape(count, width);
  for (Int i = 0; i < count; ++i) {
    for (Int t = 0; t < width; ++t) {
      out[i][t] = static_cast<float>(kernels().f32.dot(rows[i], probes[t], dim));
    }
  }
}

}  // namespace

// Raising the inner products by their error can only lengthen the projection.
Matrix probe_angles(const Cones& from, const Cones& to, bool all, const Options& options) {
  Matrix angles = Matrix::Zero(static_cast<Int>(from.size()), static_cast<Int>(to.size()));
  Group probes;
  for (Int i = 0; i < angles.rows(); ++i) {
    const auto* cone = from[i].shape().as<Polyhedral>();
    if (cone != nullptr &&
        (all || !cone->has_gram_at_once() || cone->acute() || cone->gram_cone() == nullptr)) {
      probes.members.push_back({i, cone->probe_index(), cone});
      probes.rows.push_back(cone->row<float>(cone->probe_index()));
    }
  }
  const auto groups = groups_of(to, kGroupRows);
  const auto count = static_cast<Int>(probes.rows.size());
  parallel_for(
      static_cast<Int>(groups.size()), options.threads, poll_of(options), [&](Int task, int) {
        const Group& group = groups[task];
        const Int dim = group.members[0].cone->dim();
        const double error = product_error<float>(dim);
        Grid<float> products;
        GramNnls solver;
        std::vector<double> column;
        for (Int first = 0; first < count; first += kProbesAtOnce) {
          const Int width = std::min(kProbesAtOnce, count - first);
          multiply(group.rows, &probes.rows[first], width, dim, products);
          for (const auto& [position, first_row, q] : group.members) {
            if (q->condition() > kWellConditioned) continue;  // the angle itself is less certain
            column.assign(q->gram<double>().stride(), 0);
            for (Int t = 0; t < width; ++t) {
              checkpoint();
              const Group::Member& probe = probes.members[first + t];
              const double scale = probe.cone->scale()[probe.first_row];
              for (Int j = 0; j < q->count(); ++j) {
                column[j] = products[first_row + j][t] * scale * q->scale()[j] + error;
              }
              solver.start(q->gram<double>(), q->count());
              if (!solver.solve(column.data())) continue;
              const double cosine = std::sqrt(std::clamp(solver.captured() + kMargin, 0.0, 1.0));
              angles(probe.position, position) = std::acos(cosine);
            }
          }
        }
      });
  return angles;
}

}  // namespace conedist::detail
