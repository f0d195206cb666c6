#include <optional>
#include <vector>

#include "batch/batch.hpp"
#include "bindings.hpp"
#include "solve/explain.hpp"
#include "solve/extreme_rows.hpp"
#include "solve/vectors.hpp"

namespace conedist::bindings {
namespace {

template <class T>
py::array_t<T> to_flat_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<Int>(values.size()), values.data());
}

py::tuple mixtures(const Cone& p, const Cone& q, const Array& u, const Array& v, int threads) {
  const detail::Polyhedral& generators = detail::with_generators(p, "P");
  const Int dim = generators.dim();
  if (q.shape().dim() != dim || u.size() != dim || v.size() != dim) {
    throw py::value_error("the cones and the witnesses lie in different spaces");
  }
  AngleResult witnesses;
  witnesses.u.assign(u.data(), u.data() + dim);
  witnesses.v.assign(v.data(), v.data() + dim);
  Options options;
  options.threads = threads;
  options.poll = [](std::size_t /*finished*/) { check_signals(); };
  Explanation found;
  {
    const py::gil_scoped_release release;
    found = detail::mixtures_of(generators, q.shape(), witnesses, options);
  }
  return py::make_tuple(to_flat_array(found.angles), to_flat_array(found.weights),
                        to_flat_array(found.u_weights), to_flat_array(found.v_weights));
}

detail::Vectors vectors_in(const py::array& rows, const Cone& cone, Int first_number) {
  if (rows.ndim() != 2 || rows.shape(1) != cone.shape().dim()) {
    throw py::value_error("the vectors have the wrong length");
  }
  detail::Vectors vectors{nullptr, nullptr, rows.shape(0), first_number};
  if (py::isinstance<py::array_t<float, py::array::c_style>>(rows)) {
    vectors.floats = static_cast<const float*>(rows.data());
  } else if (py::isinstance<py::array_t<double, py::array::c_style>>(rows)) {
    vectors.doubles = static_cast<const double*>(rows.data());
  } else {
    throw py::type_error("expected a C-ordered array of float32 or float64");
  }
  return vectors;
}

/// The memory of an array that is to be filled.
double* room_in(py::array array, Int size) {
  if (!py::isinstance<py::array_t<double, py::array::c_style>>(array) || array.size() != size) {
    throw py::value_error("expected a C-ordered float64 array of the size of the result");
  }
  return static_cast<double*>(array.mutable_data());
}

/// The layout has a row for each generator: its column among the weights, and the fraction and the
/// exponent of its length.
void angles_to(const Cone& cone, const py::array& rows, Int first_number, const py::array& angles,
               const std::optional<py::array>& weights, const Array& layout, int threads) {
  const detail::Vectors vectors = vectors_in(rows, cone, first_number);
  double* to = room_in(angles, vectors.count);
  detail::WeightsOut out;
  if (weights) {
    out.columns = weights->shape(1);
    out.data = room_in(*weights, vectors.count * out.columns);
    for (const double* row = layout.data(); row + 3 <= layout.data() + layout.size(); row += 3) {
      out.generators.push_back({static_cast<Int>(row[0]), row[1], static_cast<int>(row[2])});
    }
  }
  const py::gil_scoped_release release;
  detail::angles_to(cone.shape(), vectors, to, out, {threads, check_signals});
}

/// With `values`, the support function; otherwise the projections.
void nearest_points(const Cone& cone, const py::array& rows, Int first_number,
                    const py::array& points, const std::optional<py::array>& values) {
  const detail::Vectors vectors = vectors_in(rows, cone, first_number);
  double* to = room_in(points, rows.size());
  double* value = values ? room_in(*values, vectors.count) : nullptr;
  const py::gil_scoped_release release;
  if (values) {
    detail::support_all(cone.shape(), vectors, value, to, {1, check_signals});
  } else {
    detail::project_all(cone.shape(), vectors, to, {1, check_signals});
  }
}

py::array_t<Int> extreme_rows(const Cone& cone) {
  const detail::Polyhedral& generators = detail::with_generators(cone, "the cone");
  return to_flat_array(released([&] { return detail::extreme_rows(generators); }));
}

Array generator_angles(const detail::Cones& x, const std::optional<detail::Cones>& y,
                       const py::handle& reduce, bool both_ways, int threads,
                       const py::object& progress) {
  const auto reduction = named<Reduction>(reduce, {"mean", "min", "max"});
  Options options;
  options.threads = threads;
  options.poll = [&progress](std::size_t finished) {
    check_signals();
    const py::gil_scoped_acquire gil;
    progress(finished);
  };
  std::vector<double> found;
  {
    const py::gil_scoped_release release;
    found = detail::generator_matrix(x, y ? *y : x, reduction, both_ways, options);
  }
  return to_flat_array(found);
}

}  // namespace

void bind_generators(py::module_& module) {
  module.def("mixtures", &mixtures);
  module.def("angles_to", &angles_to);
  module.def("nearest_points", &nearest_points);
  module.def("extreme_rows", &extreme_rows);
  module.def("generator_angles", &generator_angles);
}

}  // namespace conedist::bindings
