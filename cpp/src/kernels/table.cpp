// One table of kernels. The build compiles this file once for each instruction set, with that
// set's flags and with CONEDIST_ISA as its name.
#include "kernels/eigen_loops.hpp"
#include "kernels/matrix_loops.hpp"
#include "kernels/vector_loops.hpp"

#define CONEDIST_QUOTE(name) #name
#define CONEDIST_NAME(name) CONEDIST_QUOTE(name)

namespace conedist::detail::CONEDIST_ISA {

template <class T>
constexpr TypedKernels<T> kTyped = {cross<T>, product<T>, descend<T>,
                                    dot<T>,   largest<T>, convert<T>};

extern const Kernels kTable;
const Kernels kTable = {CONEDIST_NAME(CONEDIST_ISA), kTyped<float>, kTyped<double>, dots, combine,
                        positive_eigenpairs};

}  // namespace conedist::detail::CONEDIST_ISA
