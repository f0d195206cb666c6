// Many arrays at once, since a call from Python for each would cost more than a small cone does.
#include <optional>
#include <string>
#include <vector>

#include "base/parallel.hpp"
#include "bindings.hpp"
#include "cones/survey.hpp"

namespace conedist::bindings {
namespace {

/// 2-D arrays of floats of 16 to 64 bits. One that is not in C order is replaced by a copy.
std::vector<detail::GivenRows> given_sets(std::vector<py::array>& arrays) {
  constexpr int kPlain = py::array::c_style | py::detail::npy_api::NPY_ARRAY_ALIGNED_;
  std::vector<detail::GivenRows> found;
  for (py::array& array : arrays) {
    const py::dtype type = array.dtype();
    if (array.ndim() != 2 || type.kind() != 'f' || type.byteorder() == '>' || type.itemsize() > 8) {
      throw py::type_error("expected 2-D arrays of floats");
    }
    if ((array.flags() & kPlain) != kPlain) array = array.attr("copy")("C");
    found.push_back({array.data(), array.shape(0), array.shape(1), type.itemsize()});
  }
  return found;
}

std::vector<Cone> prepare(std::vector<py::array> sets, const py::sequence& names, int threads) {
  const std::vector<detail::GivenRows> given = given_sets(sets);
  std::vector<std::optional<Cone>> made(given.size());
  {
    const py::gil_scoped_release release;
    detail::parallel_for(static_cast<Int>(made.size()), threads, check_signals, [&](Int i, int) {
      try {
        made[i] = detail::cone_of(given[i]);
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the first is named, not the fastest
      }
    });
  }
  std::vector<Cone> cones;
  for (std::size_t i = 0; i < made.size(); ++i) {
    try {
      cones.push_back(made[i] ? std::move(*made[i]) : detail::cone_of(given[i]));
    } catch (const Error& error) {
      detail::fail(error.code(), names[i].cast<std::string>() + ": " + error.what());
    }
  }
  return cones;
}

Array least_leans(std::vector<py::array> sets, int threads) {
  const std::vector<detail::GivenRows> given = given_sets(sets);
  Array leans(static_cast<Int>(given.size()));
  double* to = leans.mutable_data();
  {
    const py::gil_scoped_release release;
    detail::parallel_for(static_cast<Int>(given.size()), threads, check_signals,
                         [&](Int i, int) { to[i] = detail::least_lean(given[i]); });
  }
  return leans;
}

}  // namespace

void bind_sets(py::module_& module) {
  module.def("prepare", &prepare);
  module.def("least_leans", &least_leans);
}

}  // namespace conedist::bindings
