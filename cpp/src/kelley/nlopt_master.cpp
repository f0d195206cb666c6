#include <atomic>
#include <exception>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>

#include "base/interrupt.hpp"
#include "conedist/error.hpp"
#include "kelley/master.hpp"

#ifdef CONEDIST_LINK_NLOPT
#include <nlopt.h>
#else
// The part of NLopt's C interface that is used here.
using nlopt_opt = struct nlopt_opt_s*;
using nlopt_algorithm = int;
using nlopt_result = int;
using nlopt_func = double (*)(unsigned, const double*, double*, void*);
using nlopt_mfunc = void (*)(unsigned, double*, unsigned, const double*, double*, void*);
#endif

namespace conedist::detail {
namespace {

// Each function as X(name, result, parameters).
#define CONEDIST_NLOPT_FUNCTIONS(X)                                                \
  X(create, nlopt_opt, (nlopt_algorithm, unsigned))                                \
  X(destroy, void, (nlopt_opt))                                                    \
  X(set_min_objective, nlopt_result, (nlopt_opt, nlopt_func, void*))               \
  X(add_equality_constraint, nlopt_result, (nlopt_opt, nlopt_func, void*, double)) \
  X(add_inequality_mconstraint, nlopt_result,                                      \
    (nlopt_opt, unsigned, nlopt_mfunc, void*, const double*))                      \
  X(set_lower_bounds, nlopt_result, (nlopt_opt, const double*))                    \
  X(set_xtol_rel, nlopt_result, (nlopt_opt, double))                               \
  X(set_maxeval, nlopt_result, (nlopt_opt, int))                                   \
  X(force_stop, nlopt_result, (nlopt_opt))                                         \
  X(optimize, nlopt_result, (nlopt_opt, double*, double*))

struct Api {
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define CONEDIST_MEMBER(name, result, parameters) result(*name) parameters;
  CONEDIST_NLOPT_FUNCTIONS(CONEDIST_MEMBER)
  nlopt_algorithm slsqp;
};

/// What NLopt's callbacks share.
struct Callbacks {
  const Api& api;
  const MasterProgram& program;
  nlopt_opt optimiser = nullptr;

  static double objective(unsigned n, const double* z, double* gradient, void* data) {
    const auto& self = *static_cast<Callbacks*>(data);
    if (self.program.must_stop()) self.api.force_stop(self.optimiser);
    for (unsigned i = 0; gradient != nullptr && i < n; ++i) gradient[i] = i == n - 1 ? 1 : 0;
    return z[n - 1];
  }

  static double sphere(unsigned n, const double* z, double* gradient, void* data) {
    const Matrix& gram = static_cast<Callbacks*>(data)->program.gram;
    const Int p = n - 1;
    double length = 0;
    for (Int i = 0; i < p; ++i) {
      const double slope = kernels().f64.dot(&gram(i, 0), z, p);
      length += slope * z[i];
      if (gradient != nullptr) gradient[i] = 2 * slope;
    }
    if (gradient != nullptr) gradient[p] = 0;
    return length - 1;
  }

  static void cuts(unsigned m, double* values, unsigned n, const double* z, double* gradient,
                   void* data) {
    const Matrix& heights = static_cast<Callbacks*>(data)->program.heights;
    const Int p = n - 1;
    kernels().dots(heights.data(), p, m, p, z, values);
    for (Int i = 0; i < Int{m}; ++i) {
      values[i] -= z[p];
      if (gradient == nullptr) continue;
      std::copy_n(&heights(i, 0), p, gradient + i * n);
      gradient[i * n + p] = -1;
    }
  }
};

void require(bool succeeded) {
  if (!succeeded) fail(ErrorCode::numerical, "NLopt refused the master program of Kelley's loop");
}

void minimise(const Api& api, const MasterProgram& program, Vector& z) {
  const std::unique_ptr<std::remove_pointer_t<nlopt_opt>, void (*)(nlopt_opt)> owner(
      api.create(api.slsqp, static_cast<unsigned>(z.size())), api.destroy);
  nlopt_opt optimiser = owner.get();
  require(optimiser != nullptr);
  Callbacks data{api, program, optimiser};

  constexpr double kTolerance = MasterProgram::kTolerance;
  const auto cuts = static_cast<unsigned>(program.heights.rows());
  Vector lowest = Vector::Zero(z.size());
  lowest[z.size() - 1] = -kInfinity;
  const Vector tolerances = Vector::Constant(cuts, kTolerance);
  require(api.set_min_objective(optimiser, Callbacks::objective, &data) > 0);
  require(api.add_equality_constraint(optimiser, Callbacks::sphere, &data, kTolerance) > 0);
  require(api.add_inequality_mconstraint(optimiser, cuts, Callbacks::cuts, &data,
                                         tolerances.data()) > 0);
  require(api.set_lower_bounds(optimiser, lowest.data()) > 0);
  require(api.set_xtol_rel(optimiser, kTolerance) > 0);
  require(api.set_maxeval(optimiser, MasterProgram::kMostEvaluations) > 0);
  double value = 0;
  // Whatever the result code, the point is usable: the loop clips it to P and evaluates it.
  api.optimize(optimiser, z.data(), &value);
}

Slsqp slsqp_of(const Api& api) {
  return [api](const MasterProgram& program, Vector& z) { minimise(api, program, z); };
}

/// Null while there is none. One that is replaced is never freed: another thread may be using it.
std::atomic<const Slsqp*>& current_slsqp() {
#ifdef CONEDIST_LINK_NLOPT
#define CONEDIST_ADDRESS(name, result, parameters) nlopt_##name,
  static const Slsqp linked = slsqp_of({CONEDIST_NLOPT_FUNCTIONS(CONEDIST_ADDRESS) NLOPT_LD_SLSQP});
  static std::atomic<const Slsqp*> current{&linked};
#else
  static std::atomic<const Slsqp*> current{nullptr};
#endif
  return current;
}

}  // namespace

bool nlopt_is_linked() {
#ifdef CONEDIST_LINK_NLOPT
  return true;
#else
  return false;
#endif
}

void provide_nlopt(const std::function<void*(const char*)>& find) {
  Api api{};
#define CONEDIST_FIND(name, result, parameters) \
  api.name = reinterpret_cast<decltype(api.name)>(find("nlopt_" #name));
  CONEDIST_NLOPT_FUNCTIONS(CONEDIST_FIND)
  // The algorithms' numbers differ between versions of NLopt.
  using FromName = nlopt_algorithm (*)(const char*);
  api.slsqp = reinterpret_cast<FromName>(find("nlopt_algorithm_from_string"))("LD_SLSQP");
  provide_slsqp(slsqp_of(api));
}

void provide_slsqp(Slsqp slsqp) { current_slsqp() = new Slsqp(std::move(slsqp)); }

MasterPoint NloptMaster::solve(const Matrix& generators, const Matrix& cuts, const Vector& start) {
  const Slsqp* slsqp = current_slsqp();
  if (slsqp == nullptr) {
    fail(ErrorCode::unavailable, "Kelley's method needs NLopt, and conedist was built without it");
  }
  std::exception_ptr stop;
  const auto must_stop = [&] {
    try {
      checkpoint();
    } catch (...) {  // it must not cross NLopt's C frames
      stop = std::current_exception();
    }
    return stop != nullptr;
  };
  const MasterProgram program{cross(generators, generators), cross(cuts, generators), must_stop};
  Vector z = resized(start, start.size() + 1);
  z[start.size()] = dots(program.heights, start).maxCoeff();
  (*slsqp)(program, z);
  if (stop) std::rethrow_exception(stop);
  return {combination(generators, positive_part(resized(z, start.size())))};
}

}  // namespace conedist::detail
