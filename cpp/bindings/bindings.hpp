// The private module conedist._core. Python has checked shapes and types; these functions convert
// arrays, release the GIL and call the core.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>

#include "base/linalg.hpp"
#include "conedist/conedist.hpp"

namespace conedist::bindings {

namespace py = pybind11;
using detail::Index;
using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Runs Python's signal handlers, from a thread that does not hold the GIL.
inline void check_signals() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

inline Array to_array(const detail::Matrix& rows) {
  return Array({rows.rows(), rows.cols()}, rows.data());
}

inline Eigen::Map<const detail::Matrix> to_matrix(const Array& rows) {
  if (rows.ndim() != 2) throw py::value_error("expected a 2-D array");
  return {rows.data(), rows.shape(0), rows.shape(1)};
}

void bind_cones(py::module_& module);
void bind_angles(py::module_& module);
void bind_generators(py::module_& module);
void bind_certificates(py::module_& module);

}  // namespace conedist::bindings
