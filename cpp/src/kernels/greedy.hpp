// The state of a greedy active-set method for min y'By - 2c'y over y >= 0, and its kernels.
//
// Row m of the table stands for the m-th vector e of an orthonormal basis of the support's span. It
// holds <e, h> for every generator h, and then minus the weights that make e of the support. So a
// generator enters by one combination of the rows, and leaves by one reflection of them. Either
// updates the slopes, the weights and the distances from the span, with no triangular solve.
#pragma once

#include <cstddef>

namespace conedist::detail {

struct GreedyState {
  const double* gram;  // with a unit diagonal, and zero up to `width`
  std::ptrdiff_t gram_stride;
  std::ptrdiff_t width;  // a multiple of kBlock
  std::ptrdiff_t room;   // for so many generators in the support
  /// A generator enters only with a slope above the first, and a squared distance from the span of
  /// the support above the second.
  double least_slope, least_pivot;

  /// `room` rows. They and the five vectors have space for width + room + kBlock entries.
  double* table;
  std::ptrdiff_t stride;
  double* point;   // the slopes c - By; and from `width` on the best y on the support
  double* pivots;  // the squared distances from the span
  double *feasible, *column, *spare;
  std::ptrdiff_t* support;
  std::ptrdiff_t size;
  std::ptrdiff_t next;  // the generator that would enter, or -1 at the end
  double captured;      // 2c'y - y'By, as the steps have added it up
};

struct GreedyKernels {
  /// Starts from an empty support, for a padded c.
  void (*start)(GreedyState& state, const double* c);
  /// Adds a generator with a sound pivot, whatever becomes of the weights.
  bool (*seed)(GreedyState& state, std::ptrdiff_t generator);
  /// After seeds: drops generators until the weights are positive.
  void (*settle)(GreedyState& state);
  /// Lets up to `steps` generators enter, until `captured` exceeds `enough`. Returns how many did.
  /// The weights are then positive, and optimal on their support.
  std::ptrdiff_t (*advance)(GreedyState& state, std::ptrdiff_t steps, double enough);
  /// The trace of the inverse of the support's Gram matrix.
  double (*inverse_trace)(const GreedyState& state);
};

}  // namespace conedist::detail
