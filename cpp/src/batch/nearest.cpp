// Exact nearest-cone search. The angle from any one generator to the other cone bounds Θ from
// below. Candidates are tried in the order of the bound on Dis_r that this gives, until it passes
// the distance of the k-th best so far.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>

#include "base/blocked.hpp"
#include "base/parallel.hpp"
#include "batch/batch.hpp"
#include "cones/conditioning.hpp"
#include "solve/dispatch.hpp"

namespace conedist::detail {
namespace {

constexpr Index kGroupRows = 256;
constexpr Index kProbesAtOnce = 256;
/// Keeps a bound below the computed angle that it bounds.
constexpr double kMargin = 1e-6;

/// out[i][t] = <rows[i], probes[t]>. The `cross` kernel would waste its lanes on a few probes.
void multiply(const std::vector<const float*>& rows, const float* const* probes, Index width,
              Index dim, Grid<float>& out) {
  const auto count = static_cast<Index>(rows.size());
  if (width > 2) {
    cross_in_bands(rows.data(), count, probes, width, dim, false, out);
    return;
  }
  out.reshape(count, width);
  for (Index i = 0; i < count; ++i) {
    for (Index t = 0; t < width; ++t) {
      out[i][t] = static_cast<float>(kernels().narrow.dot(rows[i], probes[t], dim));
    }
  }
}

/// Entry (i, j) is at most the angle from the probe of from[i] to to[j]; zero where there is no
/// cheap way to it. Raising the inner products by their error can only lengthen the projection.
Matrix probe_angles(const Cones& from, const Cones& to, const Options& options,
                    const std::function<void()>& poll) {
  Matrix angles = Matrix::Zero(static_cast<Index>(from.size()), static_cast<Index>(to.size()));
  Group probes;
  for (Index i = 0; i < angles.rows(); ++i) {
    if (const auto* cone = from[i].shape().as<Polyhedral>()) {
      probes.members.push_back({i, cone->probe_index(), cone});
      probes.rows.push_back(cone->row<float>(cone->probe_index()));
    }
  }
  const auto groups = groups_of(to, kGroupRows);
  const auto count = static_cast<Index>(probes.rows.size());
  parallel_for(static_cast<Index>(groups.size()), options.threads, poll, [&](Index task, int) {
    const Group& group = groups[task];
    const Index dim = group.members[0].cone->dim();
    const double error = product_error<float>(dim);
    Grid<float> products;
    GramNnls solver;
    std::vector<double> column;
    for (Index first = 0; first < count; first += kProbesAtOnce) {
      const Index width = std::min(kProbesAtOnce, count - first);
      multiply(group.rows, &probes.rows[first], width, dim, products);
      for (const auto& [position, first_row, q] : group.members) {
        if (q->condition() > kWellConditioned) continue;  // the angle itself is less certain
        column.assign(q->gram<double>().stride(), 0);
        for (Index t = 0; t < width; ++t) {
          checkpoint();
          const Group::Member& probe = probes.members[first + t];
          const double scale = probe.cone->scale()[probe.first_row];
          for (Index j = 0; j < q->count(); ++j) {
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

bool nearer(const Neighbour& a, const Neighbour& b) {
  return std::tie(a.distance.lower, a.position) < std::tie(b.distance.lower, b.position);
}

struct Search {
  Vector bounds;
  Indices waiting;  // the most promising last
  std::vector<Neighbour> best;
};

}  // namespace

std::vector<Neighbour> nearest_cones(const Cones& x, const Cones& y, Index k, double r,
                                     const Request& request) {
  const Options& options = request.options;
  require_batch(x, y, options);
  require_exponent(r);
  const auto candidates = static_cast<Index>(y.size());
  if (k < 1 || k > candidates) throw std::invalid_argument("k must lie between 1 and y.size()");
  std::size_t finished = 0;
  const auto poll = [&] {
    if (options.poll) options.poll(finished);
  };
  const Matrix forward = probe_angles(x, y, options, poll);
  const Matrix backward = probe_angles(y, x, options, poll);
  std::vector<Search> searches(x.size());
  for (Index i = 0; i < forward.rows(); ++i) {
    Search& search = searches[i];
    search.bounds.resize(candidates);
    for (Index j = 0; j < candidates; ++j)
      search.bounds[j] = combine(forward(i, j), backward(j, i), r);
    search.waiting = largest_first(search.bounds, candidates);
  }

  // In rounds, in which every open search tries enough candidates to keep the threads busy.
  std::vector<std::pair<Index, Neighbour>> trials;
  for (std::size_t open = x.size(); open > 0;) {
    const std::size_t width = (options.threads + open - 1) / open;
    trials.clear();
    open = 0;
    for (Index i = 0; i < forward.rows(); ++i) {
      auto& [bounds, waiting, best] = searches[i];
      const double limit =
          static_cast<Index>(best.size()) < k ? kInfinity : best.back().distance.lower;
      for (std::size_t t = 0; t < width && !waiting.empty() && bounds[waiting.back()] <= limit;
           ++t) {
        trials.emplace_back(i, Neighbour{{}, waiting.back()});
        waiting.pop_back();
        open += t == 0 ? 1 : 0;
      }
    }
    finished = (x.size() - open) * y.size();
    parallel_for(static_cast<Index>(trials.size()), options.threads, poll, [&](Index task, int) {
      auto& [i, trial] = trials[task];
      trial.distance = ConePair(x[i].shape(), y[trial.position].shape()).distance(r, request);
    });
    for (const auto& [i, trial] : trials) {
      std::vector<Neighbour>& best = searches[i].best;
      best.insert(std::upper_bound(best.begin(), best.end(), trial, nearer), trial);
      if (static_cast<Index>(best.size()) > k) best.pop_back();
    }
    poll();
  }

  std::vector<Neighbour> all;
  for (const Search& search : searches)
    all.insert(all.end(), search.best.begin(), search.best.end());
  return all;
}

}  // namespace conedist::detail
