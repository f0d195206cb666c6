#include <cstdint>

#include "base/interrupt.hpp"
#include "batch/batch.hpp"
#include "bindings.hpp"
#include "conedist/error.hpp"
#include "cones/inequalities.hpp"

namespace conedist::bindings {
namespace {

/// For each row that a polyhedral cone was given, the power of two that its own was divided by.
py::array_t<std::int32_t> row_exponents(const Cone& cone) {
  const detail::ConeRecord& record = dynamic_cast<const detail::Polyhedral&>(cone.shape()).record();
  return py::array_t<std::int32_t>(record.given_count(), record.exponents());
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
      .def("row_exponents", &row_exponents)
      .def("dual", [](const Cone& cone) { return released([&] { return cone.dual(); }); })
      .def("to_generators",
           [](const Cone& cone) { return released([&] { return cone.to_generators(); }); })
      .def("to_inequalities",
           [](const Cone& cone) { return released([&] { return cone.to_inequalities(); }); })
      .def("condition",
           [](const Cone& cone) { return released([&] { return cone.shape().condition(); }); })
      .def("conversion_error",
           [](const Cone& cone) { return released([&] { return conversion_error(cone); }); })
      .def("project", [](const Cone& cone, const Array& vectors) {
        return map_rows(cone, vectors,
                        [&](const double* u, double* to, Int) { cone.project(u, to); });
      });
  module.attr("ZERO_ROW") = detail::ConeRecord::kZeroRow;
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
