// Exact neighbours. docs/method.md describes the stages.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "batch/batch.hpp"
#include "index/rule.hpp"

namespace conedist::detail {

/// The cones to search. A cone is asked for only if its sketch does not rule it out.
struct Gallery {
  Int size = 0;
  /// A sketch lives as long as the search.
  std::function<const Sketch&(Int)> sketch;
  std::function<Cone(Int)> cone;
};
/// Of cones that outlive it.
Gallery gallery_of(const Cones& cones);
/// Empty unless the cone is polyhedral.
const Sketch& sketch_of(const Cone& cone);

struct Question {
  Rule rule;
  /// The k least values, or if k is 0, those up to the radius.
  Int k = 0;
  double radius = kInfinity;
  /// If not, a value is narrowed only until its place is known: its rank, or that it is within the
  /// radius. Its lower end then stands for it, and its gap is 0.
  bool wants_values = true;
};

struct Query {
  Cone cone;
  /// The positions to search, ascending; or all.
  std::optional<Indices> among{};
  /// The least values that other searches have found for it, ascending.
  std::vector<double> known{};
  /// If the query is of the gallery's own collection: its position, which may lie outside the
  /// gallery. It is not its own neighbour, and a pair is taken in the order of a matrix.
  std::optional<Int> position{};
};

struct Neighbour {
  Int position = 0;
  Bounds value;
};

/// How many pairs ended at each stage.
struct StageCounts {
  Int first_witnesses = 0, more_witnesses = 0, ascent = 0, solved = 0;
};

struct Answers {
  /// For each query, nearest first, and ties by position. A value has the bits of the matrix.
  std::vector<std::vector<Neighbour>> neighbours;
  StageCounts counts;
};

/// The queries lie in the gallery's space.
Answers search(const std::vector<Query>& queries, const Gallery& gallery, Question question,
               const Request& request);

}  // namespace conedist::detail
