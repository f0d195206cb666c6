#include <optional>
#include <vector>

#include "batch/batch.hpp"
#include "bindings.hpp"
#include "solve/explain.hpp"

namespace conedist::bindings {
namespace {

template <class T>
py::array_t<T> to_flat_array(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<Int>(values.size()), values.data());
}

/// The largest magnitude in each row.
template <class T>
Array row_peaks(const py::array_t<T, py::array::c_style>& rows) {
  if (rows.ndim() != 2) throw py::value_error("expected a 2-D array");
  Array peaks(rows.shape(0));
  double* to = peaks.mutable_data();
  const Int dim = rows.shape(1);
  for (Int i = 0; i < rows.shape(0); ++i) {
    to[i] = detail::largest_entry(rows.data() + i * dim, dim, i);
  }
  return peaks;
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
  module.def("row_peaks", &row_peaks<float>, py::arg().noconvert());
  module.def("row_peaks", &row_peaks<double>, py::arg().noconvert());
  module.def("mixtures", &mixtures);
  module.def("generator_angles", &generator_angles);
}

}  // namespace conedist::bindings
