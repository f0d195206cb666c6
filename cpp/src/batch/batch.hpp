// Many pairs at once.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "bracket/bracket.hpp"
#include "cones/polyhedral.hpp"

namespace conedist::detail {

using Cones = std::vector<Cone>;

/// Throws unless the options are valid and all cones lie in one space.
void require_batch(const Cones& x, const Cones& y, const Options& options);

/// Each polyhedral cone as its reduced one, which lives as long as it does, and with its Gram
/// matrix if that is quick to make.
Cones reduced_cones(const Cones& cones, const Options& options);

/// Consecutive cones that the screen can take, with their rows in single precision end to end.
struct Group {
  struct Member {
    Int position;
    Int first_row;
    const Polyhedral* cone;
  };
  std::vector<Member> members;
  std::vector<const float*> rows;
};
/// Groups of about `rows` rows. Cones without a quick Gram matrix are in none.
std::vector<Group> groups_of(const Cones& cones, Int rows);

/// Pairs of groups of x and of y; if those are one object, only the pairs from the diagonal up.
struct Tiling {
  using Filter = std::function<bool(const Group&, const Group&)>;
  /// Groups have about `rows` rows, or fewer where too few tiles would leave threads idle at the
  /// end.
  Tiling(const Cones& x, const Cones& y, Int rows, int threads, const Filter& wanted = nullptr);
  Tiling(const Tiling&) = delete;
  Tiling& operator=(const Tiling&) = delete;

  std::vector<Group> down, across;
  std::vector<std::pair<const Group*, const Group*>> tiles;
};

/// The matrix of Dis_r, or of Θ if there is no r. If x and y are one object, each pair is done
/// once.
std::vector<Bounds> pairwise(const Cones& x, const Cones& y, std::optional<double> r,
                             const Request& request);

/// The same for x[i] with y[i].
std::vector<Bounds> paired(const Cones& x, const Cones& y, std::optional<double> r,
                           const Request& request);

/// The matrix of the reduced angles from the generators of x[i] to y[j]. With `both_ways`, that
/// from y to x follows it, unless the two are one object.
std::vector<double> generator_matrix(const Cones& x, const Cones& y, Reduction reduction,
                                     bool both_ways, const Options& options);

/// max over the rows c of min over the rows d of |c - d|.
double directed_set_distance(const MatrixView& c, const MatrixView& d);

}  // namespace conedist::detail
