// A matrix in two passes. The first takes tiles of polyhedral cones: one product for the tile,
// then the screen in both directions on each pair's part of it. The second hands out the pairs
// that are left one at a time, since one of them can cost more than a whole tile.
//
// A value depends on its two cones alone, not on the tiling or on the thread that computes it.
#include <algorithm>

#include "base/blocked.hpp"
#include "base/tuning.hpp"
#include "batch/batch.hpp"
#include "batch/scheduler.hpp"
#include "solve/dispatch.hpp"

namespace conedist {
namespace detail {
namespace {

/// Stand in for the lower end of an entry that is not done: the screen has not run, or has failed.
constexpr double kPending = -1;
constexpr double kScreened = -2;

class MatrixJob {
 public:
  MatrixJob(const Cones& x, const Cones& y, std::optional<double> r, const Request& request)
      : x_(x),
        y_(y),
        columns_(static_cast<Int>(y.size())),
        r_(r),
        request_(request),
        scheduler_(request.options),
        out_(x.size() * y.size(), Bounds{kPending}) {}

  std::vector<Bounds> run() && {
    if (request_.options.method != Method::kelley) screen_tiles();
    solve_the_rest();
    return std::move(out_);
  }

 private:
  [[nodiscard]] bool symmetric() const { return &x_ == &y_; }
  Bounds& at(Int i, Int j) { return out_[i * columns_ + j]; }

  bool done(Int i, Int j) { return at(i, j).lower >= 0; }

  void record(Int i, Int j, const Bounds& bounds) {
    at(i, j) = bounds;
    const bool mirrored = r_ && symmetric() && i != j;
    if (mirrored) at(j, i) = bounds;
    scheduler_.finish(mirrored ? 2 : 1);
  }

  void screen_pair(Int i, Int j, PolyhedralSolver& solver) {
    const auto forward = screened_angle(solver, false, request_);
    const auto backward =
        symmetric() || (r_ && forward) ? screened_angle(solver, true, request_) : std::nullopt;
    if (!forward) at(i, j).lower = kScreened;
    if (!backward && symmetric()) at(j, i).lower = kScreened;
    if (forward && !r_) record(i, j, *forward);
    if (backward && !r_) record(j, i, *backward);
    if (forward && backward && r_) record(i, j, distance_bounds(*forward, *backward, *r_));
  }

  void screen_tile(const Group& a, const Group& b, Grid<float>& products) {
    const bool diagonal = &a == &b;
    cross_in_bands(a.rows.data(), static_cast<Int>(a.rows.size()), b.rows.data(),
                   static_cast<Int>(b.rows.size()), a.members[0].cone->dim(), diagonal, products);
    const PolyhedralSolver::Loan solver = PolyhedralSolver::borrow();
    for (const auto& p : a.members) {
      for (const auto& q : b.members) {
        if (diagonal && p.position >= q.position) continue;
        solver->bind(*p.cone, *q.cone,
                     {{products[p.first_row] + q.first_row, products.stride(), 1}});
        screen_pair(p.position, q.position, *solver);
      }
    }
  }

  void screen_tiles() {
    const int threads = request_.options.threads;
    const auto promising = [](const Group& group) {
      return std::any_of(group.members.begin(), group.members.end(),
                         [](const auto& member) { return member.cone->acute(); });
    };
    const Cones down = reduced_cones(x_, request_.options);
    const Cones across = symmetric() ? Cones() : reduced_cones(y_, request_.options);
    const Tiling tiling(down, symmetric() ? down : across, kFloatTileRows, threads,
                        [&](const Group& a, const Group& b) {
                          return promising(a) || (symmetric() && promising(b));
                        });
    scheduler_.for_pairs_with<Grid<float>>(
        tiling.tiles,
        [&](auto a, auto b, Grid<float>& products) { screen_tile(*a, *b, products); });
  }

  /// Entry (i, j), and in a symmetric matrix (j, i) as well.
  void solve_pair(Int i, Int j) {
    ConePair pair(x_[i].shape(), y_[j].shape());
    if (at(i, j).lower == kScreened) pair.skip_screen(false);
    if (symmetric() && at(j, i).lower == kScreened) pair.skip_screen(true);
    if (r_) {
      record(i, j, pair.distance(*r_, request_));
      return;
    }
    if (!done(i, j)) record(i, j, angle_bounds(pair.angle(false, request_)));
    if (symmetric() && !done(j, i)) record(j, i, angle_bounds(pair.angle(true, request_)));
  }

  void solve_the_rest() {
    std::vector<std::pair<Int, Int>> pending;
    for (Int first = 0; first < columns_; first += kStripColumns) {
      for (Int i = 0; i < static_cast<Int>(x_.size()); ++i) {
        for (Int j = first; j < std::min(first + kStripColumns, columns_); ++j) {
          if (symmetric() && i == j) {
            record(i, j, {});
          } else if (symmetric() ? i < j && !(done(i, j) && done(j, i)) : !done(i, j)) {
            pending.emplace_back(i, j);
          }
        }
      }
    }
    scheduler_.for_pairs(pending, [&](Int i, Int j) { solve_pair(i, j); });
  }

  const Cones& x_;
  const Cones& y_;
  Int columns_;
  std::optional<double> r_;
  const Request& request_;
  Scheduler scheduler_;
  std::vector<Bounds> out_;
};

}  // namespace

void require_batch(const Cones& x, const Cones& y, const Options& options) {
  require_valid(options);
  if (x.empty() || y.empty()) return;
  for (const Cone& cone : x) require_same_space(cone.shape(), y[0].shape());
  for (const Cone& cone : y) require_same_space(x[0].shape(), cone.shape());
}

std::vector<Bounds> pairwise(const Cones& x, const Cones& y, std::optional<double> r,
                             const Request& request) {
  require_batch(x, y, request.options);
  if (r) require_exponent(*r);
  return MatrixJob(x, y, r, request).run();
}

}  // namespace detail

std::vector<Bounds> pairwise_angles(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                    const Options& options) {
  return detail::pairwise(x, y, std::nullopt, {options});
}

std::vector<Bounds> pairwise_distances(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                       double r, const Options& options) {
  return detail::pairwise(x, y, r, {options});
}

}  // namespace conedist
