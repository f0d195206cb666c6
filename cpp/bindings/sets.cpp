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
  constexpr int kPlain = int{py::array::c_style} | int{py::detail::npy_api::NPY_ARRAY_ALIGNED_};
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
      std::optional<Cone>& cone = made[i];
      cones.push_back(cone ? std::move(*cone) : detail::cone_of(given[i]));
    } catch (const Error& error) {
      detail::fail(error.code(), names[i].cast<std::string>() + ": " + error.what());
    }
  }
  return cones;
}

/// The lean and the peak of each set.
Array survey(std::vector<py::array> sets, int threads) {
  const std::vector<detail::GivenRows> given = given_sets(sets);
  const auto count = static_cast<Int>(given.size());
  Array found({Int{2}, count});
  double* to = found.mutable_data();
  {
    const py::gil_scoped_release release;
    detail::parallel_for(count, threads, check_signals, [&](Int i, int) {
      const detail::Survey one = detail::survey(given[i]);
      to[i] = one.lean;
      to[count + i] = one.peak;
    });
  }
  return found;
}

}  // namespace

void bind_sets(py::module_& module) {
  module.def("prepare", &prepare);
  module.def("survey", &survey);
}

}  // namespace conedist::bindings
