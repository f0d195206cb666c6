// The floating-point steps from which conedist._certificates makes a certificate.
#include <optional>
#include <utility>
#include <variant>

#include "base/interrupt.hpp"
#include "bindings.hpp"
#include "frames/frame.hpp"
#include "projection/nnls.hpp"
#include "proof/copositive.hpp"
#include "proof/parts.hpp"
#include "solve/transcript.hpp"

namespace conedist::bindings {
namespace {

using detail::Matrix;

/// Runs a step without the GIL, and lets a signal stop it.
template <class Step>
auto without_gil(const Step& step) {
  const py::gil_scoped_release release;
  const detail::Interruptible interruptible(check_signals);
  return step();
}

Matrix some_rows(const Array& rows) {
  Matrix copy = detail::copy_of(to_matrix(rows));
  if (copy.size() == 0 || !detail::all_finite(copy.data(), copy.size()))
    throw py::value_error("expected finite rows");
  return copy;
}

/// For each target: the weights of its projection onto the cone of unit rows, and the residual.
py::tuple nnls(const Array& unit_rows, const Array& given_targets) {
  const Matrix rows = some_rows(unit_rows);
  const Matrix targets = some_rows(given_targets);
  if (rows.cols() != targets.cols()) throw py::value_error("expected rows of one length");
  Matrix weights(targets.rows(), rows.rows());
  Matrix residuals(targets.rows(), rows.cols());
  without_gil([&] {
    detail::Nnls solver(rows);
    for (Int i = 0; i < targets.rows(); ++i) {
      solver.reset();
      solver.solve(detail::row_of(targets, i), true);
      detail::set_row(weights, i, solver.all_weights());
      detail::set_row(residuals, i, solver.residual());
    }
  });
  return py::make_tuple(to_array(weights), to_array(residuals));
}

/// The weights and the direction of the shortest point in the convex hull of unit rows.
py::tuple hull_point(const Array& unit_rows) {
  const Matrix rows = some_rows(unit_rows);
  const detail::HullPoint found = without_gil([&] { return detail::nearest_in_hull(rows); });
  return py::make_tuple(Array(rows.rows(), found.weights.data()),
                        Array(rows.cols(), found.direction.data()));
}

Array lines_of(const Array& unit_rows) {
  const Matrix rows = some_rows(unit_rows);
  return to_array(without_gil([&] { return detail::frame_of(rows).lines; }));
}

Array cancellations(const Array& unit_rows) {
  const Matrix rows = some_rows(unit_rows);
  return to_array(without_gil([&] { return detail::cancellations(rows, detail::kShallowTarget); }));
}

py::tuple to_tuple(const std::variant<detail::Cut, detail::Evidence>& entry) {
  if (const auto* proof = std::get_if<detail::Evidence>(&entry)) {
    return py::make_tuple("proof", proof->gamma, proof->kept, to_array(proof->weights),
                          to_array(proof->multipliers));
  }
  const auto& cut = std::get<detail::Cut>(entry);
  if (!cut.normal.empty()) return py::make_tuple("hyperplane", cut.normal);
  return py::make_tuple("bisection", cut.replaced, cut.kept, cut.share);
}

using Rows = std::pair<Array, Array>;  // orthonormal lines, and unit rays orthogonal to them

detail::Frame to_frame(const Rows& rows) {
  return {detail::copy_of(to_matrix(rows.first)), detail::copy_of(to_matrix(rows.second))};
}

/// Runs a step on a frame and its depth. Raises ValueError if it has too many rays for the sweeps.
template <class Step>
auto planned(const Rows& rows, bool deepen, const Step& step) {
  detail::Frame frame = to_frame(rows);
  auto plan = without_gil([&] {
    if (frame.rays.rows() > 0) {
      frame.depth = detail::depth_along(frame.rays, detail::nearest_in_hull(frame.rays).direction);
    }
    return step(frame, deepen);
  });
  if (!plan) throw py::value_error("a cone has too many extreme rays for the sweeps");
  return std::move(*plan);
}

py::tuple to_tuple(const detail::Cover& cover) {
  py::list parts;
  for (const detail::Cover& part : cover.parts) parts.append(to_tuple(part));
  return py::make_tuple(cover.kept, Array(cover.mixture.size(), cover.mixture.data()), parts);
}

py::tuple cover_of(const Rows& p, bool deepen) {
  return to_tuple(planned(p, deepen, detail::cover_of));
}

py::tuple target_of(const Rows& q, bool deepen) {
  const detail::Target target = planned(q, deepen, detail::target_of);
  return py::make_tuple(target.kept, to_array(target.added));
}

py::object transcribe(const Rows& p, const Rows& q, const Array& u, double angle, double gap,
                      bool polar, Int most_numbers, bool global, double seconds) {
  const detail::Frame own = to_frame(p);
  const detail::Frame other = to_frame(q);
  for (const detail::Frame* frame : {&own, &other}) {
    if (frame->lines.cols() != u.size() || frame->rays.cols() != u.size() ||
        frame->lines.size() + frame->rays.size() == 0) {
      throw py::value_error("expected two frames in the space of the witness");
    }
  }
  const detail::Claim claim{detail::vector_of(u.data(), u.size()), angle, gap, polar, most_numbers};
  Options options;
  options.method = global ? Method::global : Method::automatic;
  options.time_limit = seconds;
  const auto found = without_gil([&] { return detail::transcribe(own, other, claim, options); });
  if (!found) return py::none();
  py::list entries;
  for (const auto& entry : found->tree.entries) entries.append(to_tuple(entry));
  return py::make_tuple(entries, Array(u.size(), found->u.data()), found->angle);
}

}  // namespace

void bind_certificates(py::module_& module) {
  module.def("nnls", &nnls);
  module.def("hull_point", &hull_point);
  module.def("lines_of", &lines_of);
  module.def("cancellations", &cancellations);
  module.def("cover_of", &cover_of);
  module.def("target_of", &target_of);
  module.attr("GAP_SHARE") = detail::kGapShare;
  module.def("transcribe", &transcribe);
}

}  // namespace conedist::bindings
