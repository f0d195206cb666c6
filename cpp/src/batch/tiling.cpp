// Cutting a matrix into tiles, each of which takes one product.
#include "base/tuning.hpp"
#include "batch/batch.hpp"
#include "batch/scheduler.hpp"

namespace conedist::detail {

Cones reduced_cones(const Cones& cones, const Options& options) {
  Cones found = cones;
  Scheduler(options).run(static_cast<Int>(found.size()), [&](Int i, int /*worker*/) {
    const auto* given = cones[i].shape().as<Polyhedral>();
    if (given == nullptr) return;
    const Polyhedral& cone = given->reduced();
    cone.prepare();
    found[i] = Cone({std::shared_ptr<const Shape>(), &cone});
  });
  return found;
}

std::vector<Group> groups_of(const Cones& cones, Int rows) {
  std::vector<Group> groups;
  for (std::size_t i = 0; i < cones.size(); ++i) {
    const auto* cone = cones[i].shape().as<Polyhedral>();
    if (cone == nullptr || !cone->has_gram_at_once()) continue;
    if (groups.empty() || static_cast<Int>(groups.back().rows.size()) >= rows ||
        groups.back().members.size() == kMostTileCones) {
      groups.emplace_back();
    }
    Group& group = groups.back();
    group.members.push_back({static_cast<Int>(i), static_cast<Int>(group.rows.size()), cone});
    cone->list_rows(group.rows);
  }
  return groups;
}

Tiling::Tiling(const Cones& x, const Cones& y, Int rows, int threads, const Filter& wanted) {
  const bool symmetric = &x == &y;
  for (;; rows /= 2) {
    down = groups_of(x, rows);
    if (!symmetric) across = groups_of(y, rows);
    const std::vector<Group>& others = symmetric ? down : across;
    tiles.clear();
    for (std::size_t i = 0; i < down.size(); ++i) {
      for (std::size_t j = symmetric ? i : 0; j < others.size(); ++j) {
        if (!wanted || wanted(down[i], others[j])) tiles.emplace_back(&down[i], &others[j]);
      }
    }
    const bool enough = threads == 1 || static_cast<Int>(tiles.size()) / kTilesAThread >= threads;
    if (enough || rows < 2 * kLeastTileRows) return;
  }
}

}  // namespace conedist::detail
