// Given pairs. No product serves two of them, so each is solved on its own.
#include <string>

#include "batch/batch.hpp"
#include "batch/scheduler.hpp"
#include "solve/dispatch.hpp"

namespace conedist {
namespace detail {

std::vector<Bounds> paired(const Cones& x, const Cones& y, std::optional<double> r,
                           const Request& request) {
  if (x.size() != y.size()) {
    fail(ErrorCode::invalid_argument, "x holds " + std::to_string(x.size()) + " cones and y " +
                                          std::to_string(y.size()) + ", so they make no pairs");
  }
  require_batch(x, y, request.options);
  if (r) require_exponent(*r);
  std::vector<Bounds> found(x.size());
  Scheduler scheduler(request.options);
  scheduler.run(static_cast<Int>(x.size()), [&](Int i, int /*worker*/) {
    ConePair pair(x[i].shape(), y[i].shape());
    found[i] = r ? pair.distance(*r, request) : angle_bounds(pair.angle(false, request));
    scheduler.finish(1);
  });
  return found;
}

}  // namespace detail

std::vector<Bounds> paired_angles(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                  const Options& options) {
  return detail::paired(x, y, std::nullopt, {options});
}

std::vector<Bounds> paired_distances(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                     double r, const Options& options) {
  return detail::paired(x, y, r, {options});
}

}  // namespace conedist
