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

/// Each polyhedral cone as its reduced one, which lives as long as it does.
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
/// Groups of about `rows` rows. Cones that were built without a Gram matrix are in none.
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

/// The matrix of the reduced angles from the generators of x[i] to y[j]. With `both_ways`, that
/// from y to x follows it, unless the two are one object.
std::vector<double> generator_matrix(const Cones& x, const Cones& y, Reduction reduction,
                                     bool both_ways, const Options& options);

/// Entry (i, j) is at most the angle from the probe of from[i] to to[j], or zero. Unless `all` are
/// wanted, a cone has no probe if it is wide and a rough ascent can take its place.
Matrix probe_angles(const Cones& from, const Cones& to, bool all, const Options& options);

/// What a search is for: Dis_r, or reduced generator angles if there is a reduction. The queries
/// are the cones of x, and with `both_ways` then those of y. If x and y are one object, each cone
/// is a query among the others.
struct Neighbourhood {
  double r = 2;
  std::optional<Reduction> reduction;
  bool both_ways = false;
  /// The k least values, or if k is 0, those up to the radius.
  Int k = 0;
  double radius = kInfinity;
  /// For each query, the k least values that other searches have found, ascending; or infinity.
  std::vector<double> known;
};
struct Neighbour {
  Int query = 0;
  Int position = 0;
  Bounds value;
};
/// All that belong to the neighbourhoods or tie with their last, in no order. Each value has the
/// bits of the matrix.
std::vector<Neighbour> neighbours(const Cones& x, const Cones& y, const Neighbourhood& wanted,
                                  const Request& request);

/// max over the rows c of min over the rows d of |c - d|.
double directed_set_distance(const MatrixView& c, const MatrixView& d);

}  // namespace conedist::detail
