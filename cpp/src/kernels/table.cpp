// One table of kernels. The build compiles this file once for each instruction set, with that
// set's flags and with CONEDIST_ISA as its name.
#include "kernels/greedy_loops.hpp"
#include "kernels/pivot_loops.hpp"
#include "kernels/quotient_loops.hpp"
#include "kernels/sketch_loops.hpp"

#define CONEDIST_QUOTE(name) #name
#define CONEDIST_NAME(name) CONEDIST_QUOTE(name)

namespace conedist::detail::CONEDIST_ISA {

template <class T>
constexpr TypedKernels<T> kTyped = {cross<T>, product<T>, rough_projections<T>,
                                    dot<T>,   largest<T>, convert<T>};

extern const Kernels kTable;
const Kernels kTable = {CONEDIST_NAME(CONEDIST_ISA),
                        kTyped<float>,
                        kTyped<double>,
                        dots,
                        combine,
                        combine_rows,
                        eliminate,
                        rotate,
                        first_largest,
                        cholesky,
                        back_substitute,
                        add_gram,
                        complementarity,
                        lower_quotient,
                        quotient_slopes,
                        integer_products,
                        dual_lengths,
                        widen_halves,
                        kGreedy};

}  // namespace conedist::detail::CONEDIST_ISA
