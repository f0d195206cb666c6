// A matrix of generator angles in two passes, like that of the max-min angles. The first takes
// tiles of polyhedral cones, with one product for both directions of all their pairs. The second
// takes the pairs with a larger cone, or one of another kind, one at a time.
#include <algorithm>
#include <atomic>
#include <string>
#include <utility>

#include "base/blocked.hpp"
#include "base/parallel.hpp"
#include "batch/batch.hpp"
#include "batch/generator_angles.hpp"
#include "solve/explain.hpp"

namespace conedist {
namespace detail {
namespace {

/// The product of a tile, in double precision, then fits the second-level cache.
constexpr Int kDoubleTileRows = 240;
/// Stands in for an entry that is not done.
constexpr double kNoAngle = -1;

std::vector<const double*> double_rows(const Group& group) {
  std::vector<const double*> rows;
  for (const auto& member : group.members) member.cone->list_rows(rows);
  return rows;
}

class GeneratorJob {
 public:
  GeneratorJob(const Cones& x, const Cones& y, Reduction reduction, bool both_ways,
               const Options& options)
      : x_(x),
        y_(y),
        size_(static_cast<Int>(x.size() * y.size())),
        both_ways_(both_ways || symmetric()),
        reduction_(reduction),
        options_(options),
        out_(both_ways && !symmetric() ? 2 * size_ : size_, kNoAngle) {}

  std::vector<double> run() && {
    const Tiling tiling(x_, y_, kDoubleTileRows, options_.threads);
    in_parallel(tiling.tiles.size(), [&](Int task, Workspace& workspace) {
      fill_tile(*tiling.tiles[task].first, *tiling.tiles[task].second, workspace);
    });
    std::vector<Int> pending;
    for (Int at = 0; at < static_cast<Int>(out_.size()); ++at) {
      if (out_[at] == kNoAngle) pending.push_back(at);
    }
    in_parallel(pending.size(), [&](Int task, Workspace& workspace) {
      fill_entry(pending[task], workspace.angles);
    });
    return std::move(out_);
  }

 private:
  struct Workspace {
    GeneratorAngles angles;
    Grid<double> products;
  };

  [[nodiscard]] bool symmetric() const { return &x_ == &y_; }

  void in_parallel(std::size_t count, const std::function<void(Int, Workspace&)>& body) {
    std::vector<Workspace> workspaces;
    while (workspaces.size() < std::min<std::size_t>(options_.threads, count)) {
      workspaces.push_back({GeneratorAngles(reduction_), {}});
    }
    const auto poll = [&] {
      if (options_.poll) options_.poll(finished_);
    };
    parallel_for(static_cast<Int>(count), options_.threads, poll,
                 [&](Int task, int worker) { body(task, workspaces[worker]); });
  }

  void record(Int at, double angle) {
    out_[at] = angle;
    finished_.fetch_add(1, std::memory_order_relaxed);
  }

  void fill_tile(const Group& a, const Group& b, Workspace& workspace) {
    const bool diagonal = &a == &b;
    const auto down = double_rows(a);
    const auto across = double_rows(b);
    auto& [angles, products] = workspace;
    cross_in_bands(down.data(), static_cast<Int>(down.size()), across.data(),
                   static_cast<Int>(across.size()), a.members[0].cone->dim(), diagonal, products);
    const auto rows = static_cast<Int>(x_.size());
    const auto columns = static_cast<Int>(y_.size());
    for (const auto& p : a.members) {
      for (const auto& q : b.members) {
        if (diagonal && p.position >= q.position) continue;
        const double* block = products[p.first_row] + q.first_row;
        record(p.position * columns + q.position,
               angles.between(*p.cone, *q.cone, block, products.stride(), 1));
        if (!both_ways_) continue;
        record((symmetric() ? 0 : size_) + q.position * rows + p.position,
               angles.between(*q.cone, *p.cone, block, 1, products.stride()));
      }
    }
  }

  void fill_entry(Int at, GeneratorAngles& angles) {
    const Cones& from = at < size_ ? x_ : y_;
    const Cones& to = at < size_ ? y_ : x_;
    const std::size_t entry = at % size_;
    const Polyhedral& p = *from[entry / to.size()].shape().as<Polyhedral>();
    record(at, angles.between(p, to[entry % to.size()].shape()));
  }

  const Cones& x_;
  const Cones& y_;
  Int size_;
  bool both_ways_;
  Reduction reduction_;
  const Options& options_;
  std::vector<double> out_;
  std::atomic<std::size_t> finished_{0};
};

void require_generators(const Cones& cones, const std::string& name) {
  for (std::size_t i = 0; i < cones.size(); ++i) {
    with_generators(cones[i], name + "[" + std::to_string(i) + "]");
  }
}

}  // namespace

std::vector<double> generator_matrix(const Cones& x, const Cones& y, Reduction reduction,
                                     bool both_ways, const Options& options) {
  require_batch(x, y, options);
  require_generators(x, "x");
  if (both_ways) require_generators(y, "y");
  return GeneratorJob(x, y, reduction, both_ways, options).run();
}

}  // namespace detail

std::vector<double> pairwise_generator_angles(const std::vector<Cone>& x,
                                              const std::vector<Cone>& y, Reduction reduction,
                                              const Options& options) {
  return detail::generator_matrix(x, y, reduction, false, options);
}

}  // namespace conedist
