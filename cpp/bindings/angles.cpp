#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "base/interrupt.hpp"
#include "batch/batch.hpp"
#include "bindings.hpp"
#include "call.hpp"
#include "kelley/master.hpp"
#include "solve/dispatch.hpp"

namespace conedist::bindings {
namespace {

using detail::Cones;
using detail::Vector;

/// SLSQP in Python: minimise(gram, heights, z, tolerance, most_evaluations, must_stop) moves z.
void provide_slsqp(const py::function& minimise) {
  using detail::MasterProgram;
  detail::provide_slsqp([minimise](const MasterProgram& program, Vector& z) {
    const py::gil_scoped_acquire gil;
    const Array point(z.size(), z.data());
    minimise(to_array(program.gram), to_array(program.heights), point, MasterProgram::kTolerance,
             MasterProgram::kMostEvaluations, py::cpp_function(program.must_stop));
    std::copy_n(point.data(), z.size(), z.data());
  });
}

/// Lower ends, upper ends and gaps, as a (3, rows, columns) array.
Array to_planes(Int rows, Int columns, const std::vector<Bounds>& found) {
  Array planes({Int{3}, rows, columns});
  double* to = planes.mutable_data();
  const Int size = rows * columns;
  for (Int at = 0; at < size; ++at) {
    const Bounds& bounds = found[at];
    to[at] = bounds.lower;
    to[size + at] = bounds.upper;
    to[2 * size + at] = bounds.gap;
  }
  return planes;
}

const char* name_of(Status status) {
  switch (status) {
    case Status::certified:
      return "certified";
    case Status::converged:
      return "converged";
    case Status::iteration_limit:
      return "iteration_limit";
    case Status::budget:
      return "budget";
    case Status::time_limit:
      return "time_limit";
    case Status::size_limit:
      return "size_limit";
    case Status::decided:
      return "decided";
    case Status::numerical:
      break;
  }
  return "numerical";
}

/// Runs solve(call) without the GIL, and returns the fields of its AngleResult.
template <class Solve>
py::tuple result_fields(const py::handle& settings, Solve solve) {
  Call call(settings);
  AngleResult found;
  {
    const py::gil_scoped_release release;
    found = solve(call);
  }
  const auto dim = static_cast<Int>(found.u.size());
  return py::make_tuple(found.angle, found.upper, name_of(found.status), Array(dim, found.u.data()),
                        Array(dim, found.v.data()), found.work.projections, found.work.iterations,
                        found.work.sdp_iterations, found.work.nodes);
}

py::tuple solve_pair(const Cone& p, const Cone& q, const py::handle& settings,
                     std::optional<double> threshold) {
  return result_fields(settings, [&](Call& call) {
    return detail::result_of(p, q, threshold, call.options, call.master());
  });
}

py::tuple extreme_angle(const Cone& p, const Cone& q, bool largest, const py::handle& settings) {
  return result_fields(
      settings, [&](Call& call) { return (largest ? max_angle : min_angle)(p, q, call.options); });
}

/// The lower end and the gap of Dis_r, or of Θ if there is no r.
std::pair<double, double> value(const Cone& p, const Cone& q, std::optional<double> r, Call& call) {
  const py::gil_scoped_release release;
  const Bounds found = detail::bounds_of(p, q, r, call.request());
  return {found.lower, found.gap};
}

Array pairwise(const Cones& x, const std::optional<Cones>& y, std::optional<double> r,
               const py::handle& settings, const py::object& progress) {
  Call call(settings, progress);
  const Cones& columns = y ? *y : x;
  std::vector<Bounds> found;
  {
    const py::gil_scoped_release release;
    found = detail::pairwise(x, columns, r, call.request());
  }
  return to_planes(static_cast<Int>(x.size()), static_cast<Int>(columns.size()), found);
}

Array paired(const Cones& x, const Cones& y, std::optional<double> r, const py::handle& settings,
             const py::object& progress) {
  Call call(settings, progress);
  std::vector<Bounds> found;
  {
    const py::gil_scoped_release release;
    found = detail::paired(x, y, r, call.request());
  }
  return to_planes(1, static_cast<Int>(x.size()), found);
}

}  // namespace

void bind_angles(py::module_& module) {
  py::class_<Call>(module, "Call").def(py::init<const py::handle&>());
  module.def("provide_slsqp", &provide_slsqp);
  module.def("solve", &solve_pair, py::arg(), py::arg(), py::arg(),
             py::arg("threshold") = py::none());
  module.def("extreme_angle", &extreme_angle);
  module.def("value", &value);
  module.def("pairwise", &pairwise);
  module.def("paired", &paired);
  module.def("combine", &detail::combine);
}

}  // namespace conedist::bindings
