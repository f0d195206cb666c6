// The core's errors as Python's. Those that a caller acts on have classes of their own.
#include <exception>
#include <system_error>

#include "bindings.hpp"

namespace conedist::bindings {
namespace {

py::object error_class(ErrorCode code) {
  const auto own = [](const char* name) {
    return py::module_::import("conedist._core").attr(name);
  };
  if (code == ErrorCode::not_finite) return own("NotFinite");
  if (code == ErrorCode::only_origin) return own("OnlyOrigin");
  if (code == ErrorCode::damaged_file || code == ErrorCode::newer_file) return own("BadIndexFile");
  PyObject* plain = code == ErrorCode::missing_key  ? PyExc_KeyError
                    : code <= ErrorCode::size_limit ? PyExc_ValueError
                                                    : PyExc_RuntimeError;
  return py::reinterpret_borrow<py::object>(plain);
}

void translate_error(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    // A damaged key need not be text.
    py::set_error(error_class(error.code()),
                  py::bytes(error.what()).attr("decode")("utf-8", "replace"));
  } catch (const std::system_error& error) {
    const std::error_condition cause = error.code().default_error_condition();
    py::set_error(PyExc_OSError, py::make_tuple(cause.value(), cause.message()));
  }
}

}  // namespace

void bind_errors(py::module_& module) {
  for (const std::string name : {"NotFinite", "OnlyOrigin", "BadIndexFile"}) {
    module.attr(name.c_str()) = py::reinterpret_steal<py::object>(
        PyErr_NewException(("conedist._core." + name).c_str(), PyExc_ValueError, nullptr));
  }
  py::register_local_exception_translator(translate_error);
}

}  // namespace conedist::bindings
