#include <cstdint>

#include "bindings.hpp"
#include "identity.hpp"
#include "kelley/master.hpp"

namespace py = pybind11;

// Nothing here relies on the GIL, which every long call releases anyway. A Cone and a Call do not
// change once made, but for a cone's Lazy parts. The kernel and NLopt's functions are atomics,
// and a Store has a lock.
PYBIND11_MODULE(_core, module, py::mod_gil_not_used()) {
  module.attr("__version__") = conedist::bindings::version();
  module.attr("source_digest") = conedist::bindings::source_digest();
  conedist::bindings::bind_errors(module);
  conedist::bindings::bind_cones(module);
  conedist::bindings::bind_sets(module);
  conedist::bindings::bind_index(module);
  conedist::bindings::bind_exact(module);
  conedist::bindings::bind_angles(module);
  conedist::bindings::bind_generators(module);
  conedist::bindings::bind_certificates(module);
  module.def("vector_kernels", &conedist::vector_kernels);
  module.def("vector_kernel", &conedist::vector_kernel);
  module.def("set_vector_kernel", &conedist::set_vector_kernel);
  module.def("nlopt_is_linked", &conedist::detail::nlopt_is_linked);
  module.def("provide_nlopt", [](const py::function& address_of) {
    conedist::detail::provide_nlopt([&](const char* name) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      return reinterpret_cast<void*>(address_of(name).cast<std::uintptr_t>());
    });
  });
}
