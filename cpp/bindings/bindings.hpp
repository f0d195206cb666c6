// The private module conedist._core. Python has checked shapes and types; these functions convert
// arrays, release the GIL and call the core.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>

#include "base/interrupt.hpp"
#include "base/linalg.hpp"
#include "conedist/conedist.hpp"

namespace conedist::bindings {

namespace py = pybind11;
using detail::Int;
using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Runs Python's signal handlers, from a thread that does not hold the GIL.
inline void check_signals() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

/// Runs a function without the GIL, and lets Ctrl-C stop it.
template <class Function>
auto released(Function function) {
  const py::gil_scoped_release release;
  const detail::Interruptible interruptible(check_signals);
  return function();
}

inline Array to_array(const detail::Matrix& rows) {
  return Array({rows.rows(), rows.cols()}, rows.data());
}

inline Eigen::Map<const detail::Matrix> to_matrix(const Array& rows) {
  if (rows.ndim() != 2) throw py::value_error("expected a 2-D array");
  return {rows.data(), rows.shape(0), rows.shape(1)};
}

/// The member of an enumeration, given the names of all in order. py::enum_ is slow to compile.
template <class Enum>
Enum named(const py::handle& name, std::initializer_list<std::string_view> names) {
  const auto given = name.cast<std::string>();
  const auto* found = std::find(names.begin(), names.end(), given);
  if (found == names.end()) throw py::value_error("unknown name " + given);
  return static_cast<Enum>(found - names.begin());
}

void bind_errors(py::module_& module);
void bind_sets(py::module_& module);
void bind_index(py::module_& module);
void bind_cones(py::module_& module);
void bind_exact(py::module_& module);
void bind_angles(py::module_& module);
void bind_generators(py::module_& module);
void bind_certificates(py::module_& module);

}  // namespace conedist::bindings
