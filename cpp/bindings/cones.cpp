#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/interrupt.hpp"
#include "base/parallel.hpp"
#include "batch/batch.hpp"
#include "bindings.hpp"
#include "conedist/error.hpp"
#include "cones/inequalities.hpp"

namespace conedist::bindings {
namespace {

std::vector<Cone> prepare(const std::vector<py::array>& arrays,
                          const std::vector<std::string>& names, int threads) {
  std::vector<std::function<Cone()>> makers;
  const auto add_if = [&](const py::array& array, auto zero) {
    using T = decltype(zero);
    if (array.ndim() != 2 || !py::isinstance<py::array_t<T, py::array::c_style>>(array))
      return false;
    makers.emplace_back([rows = static_cast<const T*>(array.data()), count = array.shape(0),
                         dim = array.shape(1)] { return Cone::polyhedral(rows, count, dim); });
    return true;
  };
  for (const py::array& array : arrays) {
    if (!add_if(array, 0.0F) && !add_if(array, 0.0)) {
      throw py::type_error("expected a C-ordered 2-D array of float32 or float64");
    }
  }
  const py::gil_scoped_release release;
  std::vector<std::optional<Cone>> made(arrays.size());
  std::vector<std::string> errors(arrays.size());
  detail::parallel_for(static_cast<Int>(made.size()), threads, check_signals, [&](Int i, int) {
    try {
      made[i] = makers[i]();
    } catch (const std::logic_error& error) {  // kept, so that the first is named, not the fastest
      errors[i] = error.what();
    }
  });
  std::vector<Cone> cones;
  for (const std::optional<Cone>& cone : made) {
    if (!cone)
      detail::fail(ErrorCode::invalid_argument,
                   names.at(cones.size()) + ": " + errors[cones.size()]);
    cones.push_back(*cone);
  }
  return cones;
}

/// The angle by which the other description may differ from the cone.
double conversion_error(const Cone& cone) {
  const auto* rows = cone.shape().as<detail::Polyhedral>();
  if (const auto* bounded = cone.shape().as<detail::Inequalities>())
    rows = bounded->normals().get();
  return rows != nullptr ? rows->listed_dual().slack() : 0;
}

/// Calls apply(input row, output row, row number) on each row.
template <class Apply>
Array map_rows(const Cone& cone, const Array& vectors, Apply apply) {
  const auto rows = to_matrix(vectors);
  if (rows.cols() != cone.shape().dim()) throw py::value_error("the vectors have the wrong length");
  Array out({rows.rows(), rows.cols()});
  double* to = out.mutable_data();
  released([&] {
    for (Int i = 0; i < rows.rows(); ++i) {
      detail::checkpoint();
      apply(rows.data() + i * rows.cols(), to + i * rows.cols(), i);
    }
  });
  return out;
}

}  // namespace

void bind_cones(py::module_& module) {
  py::class_<Cone>(module, "Cone")
      .def_property_readonly("dim", &Cone::ambient_dim)
      .def("definition", [](const Cone& cone) { return to_array(cone.shape().definition()); })
      .def("dual", [](const Cone& cone) { return released([&] { return cone.dual(); }); })
      .def("to_generators",
           [](const Cone& cone) { return released([&] { return cone.to_generators(); }); })
      .def("to_inequalities",
           [](const Cone& cone) { return released([&] { return cone.to_inequalities(); }); })
      .def("condition",
           [](const Cone& cone) { return released([&] { return cone.shape().condition(); }); })
      .def("conversion_error",
           [](const Cone& cone) { return released([&] { return conversion_error(cone); }); })
      .def("project",
           [](const Cone& cone, const Array& vectors) {
             return map_rows(cone, vectors,
                             [&](const double* u, double* to, Int) { cone.project(u, to); });
           })
      .def("support", [](const Cone& cone, const Array& vectors) {
        Array values(to_matrix(vectors).rows());
        double* value = values.mutable_data();
        return py::make_tuple(values,
                              map_rows(cone, vectors, [&](const double* u, double* to, Int i) {
                                value[i] = cone.support(u, to);
                              }));
      });
  module.def("prepare", &prepare);
  module.def("inequalities", [](const Array& normals_array, const Array& equalities_array) {
    const auto normals = to_matrix(normals_array);
    const auto equalities = to_matrix(equalities_array);
    if (normals.cols() != equalities.cols()) throw py::value_error("the rows differ in length");
    return released([&] {
      return Cone::inequalities(normals.data(), normals.rows(), normals.cols(), equalities.data(),
                                equalities.rows());
    });
  });
  module.def("require_searchable", &detail::require_searchable);
  module.def("subspace", [](const Array& array, double rank_tol) {
    const auto rows = to_matrix(array);
    return released(
        [&] { return Cone::subspace(rows.data(), rows.rows(), rows.cols(), rank_tol); });
  });
  module.def("revolution", [](const Array& axis, double half_angle) {
    return Cone::revolution(axis.data(), axis.size(), half_angle);
  });
  module.def("directed_set_distance", [](const Array& c, const Array& d) {
    const auto from = to_matrix(c);
    const auto to = to_matrix(d);
    if (from.cols() != to.cols()) throw py::value_error("the points differ in length");
    return released([&] { return detail::directed_set_distance(from, to); });
  });
}

}  // namespace conedist::bindings
