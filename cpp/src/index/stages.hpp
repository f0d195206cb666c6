// The work on one pair of a search, in stages of rising cost. Each raises a lower bound on the
// pair's value, and the last finds the value.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "batch/generator_angles.hpp"
#include "index/ascent_bound.hpp"
#include "index/search.hpp"
#include "index/sketch_bounds.hpp"

namespace conedist::detail {

/// What comes next for a candidate.
enum class Stage : std::uint8_t { witnesses, ascent, whole_ascent, more_starts, value, done };

struct Candidate {
  Angles angles{};             // lower bounds
  std::uint8_t steps[2] = {};  // of SketchBounds so far, in each direction
  Stage stage = Stage::witnesses;
  bool climbed = false;
};

/// The distances of a collection among itself, kept until the other cone of the pair asks.
class MirroredValues {
 public:
  std::optional<Bounds> take(Int query, Int other);
  void keep(Int query, Int other, const Bounds& value);

 private:
  std::mutex mutex_;
  std::map<std::pair<Int, Int>, Bounds> values_;
};

/// A workspace for one thread.
class Stages {
 public:
  Stages(const Rule& rule, const Request& request, MirroredValues& mirrored)
      : rule_(rule),
        request_(request),
        mirrored_(mirrored),
        generator_angles_(rule.reduction.value_or(Reduction::mean)) {}

  /// Takes the next step of witnesses in one direction. The query's sketch is `p`.
  void add_witnesses(const Sketch& p, const Sketch& q, Candidate& candidate);
  /// Takes a stage after those, which may stop once the bound exceeds `limit`. Gives the value if
  /// it is found.
  std::optional<Bounds> advance(const Query& query, const Cone& cone, Int position, double limit,
                                Candidate& candidate);
  Bounds value(const Query& query, const Cone& cone, Int position);
  /// An upper bound on the value that is at most `target`, if one can be had for less than the
  /// value.
  std::optional<double> value_below(const Query& query, const Cone& cone, Angles angles,
                                    double target);

 private:
  /// Only then is a value sure to be within `tol` of any witness.
  [[nodiscard]] bool proves() const;

  const Rule& rule_;
  const Request& request_;
  MirroredValues& mirrored_;
  SketchBounds sketch_bounds_[2];
  AscentBound ascent_;
  GeneratorAngles generator_angles_;
};

}  // namespace conedist::detail
