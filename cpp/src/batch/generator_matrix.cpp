// A matrix of generator angles in two passes, like that of the max-min angles. The first takes
// tiles of polyhedral cones, with one product for both directions of all their pairs. The second
// takes the pairs with a larger cone, or one of another kind, one at a time.
#include <algorithm>
#include <string>
#include <utility>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "batch/batch.hpp"
#include "batch/generator_angles.hpp"
#include "batch/scheduler.hpp"
#include "solve/explain.hpp"

namespace conedist {
namespace detail {
namespace {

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
        scheduler_(options),
        out_(both_ways && !symmetric() ? 2 * size_ : size_, kNoAngle) {}

  std::vector<double> run() && {
    const Tiling tiling(x_, y_, kDoubleTileRows, options_.threads);
    const auto fill = [&](auto a, auto b, Workspace& workspace) { fill_tile(*a, *b, workspace); };
    scheduler_.for_pairs_with<Workspace>(tiling.tiles, fill, reduction_);
    std::vector<std::pair<Int, bool>> pending;  // an entry, and whether it is from y to x
    for (Int at = 0; at < static_cast<Int>(out_.size()); ++at) {
      if (out_[at] == kNoAngle) pending.emplace_back(at % size_, at >= size_);
    }
    scheduler_.for_pairs_with<GeneratorAngles>(
        pending, [&](Int entry, bool back, auto& angles) { fill_entry(entry, back, angles); },
        reduction_);
    return std::move(out_);
  }

 private:
  struct Workspace {
    explicit Workspace(Reduction reduction) : angles(reduction) {}
    GeneratorAngles angles;
    Grid<double> products;
  };

  [[nodiscard]] bool symmetric() const { return &x_ == &y_; }

  void record(Int at, double angle) {
    out_[at] = angle;
    scheduler_.finish(1);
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

  void fill_entry(Int entry, bool back, GeneratorAngles& angles) {
    const Cones& from = back ? y_ : x_;
    const Cones& to = back ? x_ : y_;
    const Polyhedral& p = *from[entry / to.size()].shape().as<Polyhedral>();
    record(back ? size_ + entry : entry, angles.between(p, to[entry % to.size()].shape()));
  }

  const Cones& x_;
  const Cones& y_;
  Int size_;
  bool both_ways_;
  Reduction reduction_;
  const Options& options_;
  Scheduler scheduler_;
  std::vector<double> out_;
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
