// The settings of one call into the core.
#pragma once

#include <utility>
#include <vector>

#include "bindings.hpp"
#include "bracket/bracket.hpp"
#include "frames/frame.hpp"
#include "kelley/master.hpp"

namespace conedist::bindings {

/// A master program solved in Python: solve(lines, rays, depth, cuts, seconds) -> (u, bound).
class PythonMaster final : public detail::Master {
 public:
  explicit PythonMaster(py::object solve) : solve_(std::move(solve)) {}

  detail::MasterPoint solve(const detail::Matrix& generators, const detail::Matrix& cuts,
                            const detail::Vector& /*start*/) override {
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

}  // namespace conedist::bindings
