#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "base/interrupt.hpp"
#include "batch/batch.hpp"
#include "bindings.hpp"
#include "frames/frame.hpp"
#include "kelley/master.hpp"
#include "solve/dispatch.hpp"

namespace conedist::bindings {
namespace {

using detail::Cones;
using detail::Matrix;
using detail::Vector;

/// A master program solved in Python: solve(lines, rays, depth, cuts, seconds) -> (u, bound).
class PythonMaster final : public detail::Master {
 public:
  explicit PythonMaster(py::object solve) : solve_(std::move(solve)) {}

  detail::MasterPoint solve(const Matrix& generators, const Matrix& cuts,
                            const Vector& /*start*/) override {
    const detail::Frame frame = detail::frame_of(generators);
    const py::gil_scoped_acquire gil;
    const auto [u, bound] = solve_(to_array(frame.lines), to_array(frame.rays), frame.depth,
                                   to_array(cuts), detail::Deadline::seconds_left())
                                .cast<std::pair<std::vector<double>, double>>();
    if (static_cast<Int>(u.size()) != generators.cols()) return {{}, bound};
    return {detail::vector_of(u.data(), generators.cols()), bound};
  }

 private:
  py::object solve_;
};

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

/// The settings of a call, from conedist._solve.settings.Settings. Reading them takes as long as a
/// small angle, so Python keeps one for the calls on a single pair.
class Call {
 public:
  explicit Call(const py::handle& settings, py::object progress = py::none())
      : master_(settings.attr("master")),
        has_master_(!settings.attr("master").is_none()),
        progress_(std::move(progress)) {
    options.method =
        named<Method>(settings.attr("core_method"), {"auto", "global", "local", "kelley"});
    options.tol = settings.attr("tol").cast<double>();
    options.time_limit = settings.attr("time_limit").cast<double>();
    options.kelley_tol = settings.attr("kelley_tol").cast<double>();
    options.kelley_max_iter = settings.attr("kelley_max_iter").cast<int>();
    options.threads = settings.attr("threads").cast<int>();
    options.poll = [this](std::size_t finished) {
      check_signals();
      const py::gil_scoped_acquire gil;
      if (!progress_.is_none()) progress_(finished);
    };
  }

  detail::Master* master() { return has_master_ ? &master_ : nullptr; }
  detail::Request request() { return {options, false, 0, master()}; }

  Options options;

 private:
  PythonMaster master_;
  bool has_master_;
  py::object progress_;
};

/// Lower ends, upper ends and gaps, as a (3, rows, columns) array.
template <class Entry>
Array to_planes(Int rows, Int columns, Entry entry) {
  Array planes({Int{3}, rows, columns});
  double* to = planes.mutable_data();
  const Int size = rows * columns;
  for (Int at = 0; at < size; ++at) {
    const Bounds& bounds = entry(at);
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

py::tuple solve_pair(const Cone& p, const Cone& q, const py::handle& settings) {
  return result_fields(
      settings, [&](Call& call) { return detail::result_of(p, q, call.options, call.master()); });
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
  return to_planes(static_cast<Int>(x.size()), static_cast<Int>(columns.size()),
                   [&](Int at) { return found[at]; });
}

/// One row for each neighbour: its query, its position, and the lower end and gap of its value.
Array neighbours(const Cones& x, const std::optional<Cones>& y, bool both_ways, double r,
                 const py::object& reduce, const Array& known, double radius,
                 const py::handle& settings, const py::object& progress) {
  Call call(settings, progress);
  detail::Neighbourhood wanted{r,         std::nullopt,
                               both_ways, to_matrix(known).cols(),
                               radius,    {known.data(), known.data() + known.size()}};
  if (!reduce.is_none()) wanted.reduction = named<Reduction>(reduce, {"mean", "min", "max"});
  std::vector<detail::Neighbour> found;
  {
    const py::gil_scoped_release release;
    found = detail::neighbours(x, y ? *y : x, wanted, call.request());
  }
  Array table({static_cast<Int>(found.size()), Int{4}});
  double* to = table.mutable_data();
  for (const auto& [query, position, value] : found) {
    for (const double entry :
         {static_cast<double>(query), static_cast<double>(position), value.lower, value.gap})
      *to++ = entry;
  }
  return table;
}

}  // namespace

void bind_angles(py::module_& module) {
  py::class_<Call>(module, "Call").def(py::init<const py::handle&>());
  module.def("provide_slsqp", &provide_slsqp);
  module.def("solve", &solve_pair);
  module.def("extreme_angle", &extreme_angle);
  module.def("value", &value);
  module.def("pairwise", &pairwise);
  module.def("neighbours", &neighbours);
  module.def("combine", &detail::combine);
}

}  // namespace conedist::bindings
