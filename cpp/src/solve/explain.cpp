// Weights come from the QR factorisation, since Gram arithmetic would square their condition
// number; that only guesses their support. No projection starts from another's, so that where
// several mixtures are equally good, the one chosen depends on neither the other generators of P
// nor the threads.
#include "solve/explain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "base/parallel.hpp"
#include "conedist/error.hpp"
#include "projection/gram_nnls.hpp"

namespace conedist {
namespace detail {
namespace {

/// The generators that the projection of a unit vector probably uses.
Indices likely_support(const Vector& target, const Polyhedral& cone) {
  if (!cone.has_gram()) return {};
  const Grid<double>& gram = cone.gram<double>();
  const Vector cosines =
      resized(entrywise_product(dots(cone.doubles(), target), cone.scale()), gram.stride());
  GramNnls solver;
  solver.start(gram, cone.count());
  return solver.solve(cosines.data()) ? solver.support() : Indices{};
}

/// Returns the angle from a unit vector to the cone, and writes the weights of its projection.
double decompose(const Vector& target, const Polyhedral& cone, double* weights) {
  Nnls solver(cone.doubles(), &cone.scale());
  solver.reset(likely_support(target, cone));
  const double angle = nearest_in(solver, target).angle;
  if (!solver.converged()) fail(ErrorCode::numerical, "a projection did not converge");
  Vector::Map(weights, cone.count()) = solver.all_weights();
  return angle;
}

/// A non-zero row of an array, whose length is 2^exponent * length.
struct GivenRow {
  std::size_t position;
  double length;
  int exponent;
};

std::vector<GivenRow> nonzero_rows(const double* rows, std::size_t count, std::size_t dim) {
  std::vector<GivenRow> found;
  for (std::size_t i = 0; i < count; ++i) {
    const SplitVector form = split_vector(rows + i * dim, static_cast<Int>(dim));
    if (form.length > 0) found.push_back({i, form.length, form.exponent});
  }
  return found;
}

/// From the weights of unit generators in a unit vector, to those of `rows` in `target`.
void rescale_weights(const double* unit, const std::vector<GivenRow>& rows, const GivenRow& target,
                     double* weights) {
  for (const GivenRow& row : rows) {
    weights[row.position] =
        std::ldexp(*unit++ * target.length / row.length, target.exponent - row.exponent);
  }
}

}  // namespace

const Polyhedral& with_generators(const Cone& cone, const std::string& name) {
  if (const auto* polyhedral = cone.shape().as<Polyhedral>()) return *polyhedral;
  fail(ErrorCode::invalid_argument,
       name + " is not polyhedral, so it has no generators to measure from");
}

Explanation mixtures_of(const Polyhedral& p, const Shape& q, const AngleResult& result,
                        const Options& options) {
  const auto* parts = q.as<Polyhedral>();
  const Int columns = parts != nullptr ? parts->count() : 0;
  Explanation found{std::vector<double>(p.count()), std::vector<double>(p.count() * columns),
                    std::vector<double>(p.count()), std::vector<double>(columns), result};
  const auto poll = [&] {
    if (options.poll) options.poll(0);
  };
  // One task for each generator, and a last one for the witnesses.
  parallel_for(p.count() + 1, options.threads, poll, [&](Int i, int /*worker*/) {
    if (i < p.count()) {
      found.angles[i] = parts != nullptr
                            ? decompose(p.generator(i), *parts, &found.weights[i * columns])
                            : q.nearest(p.generator(i)).angle;
      return;
    }
    decompose(Vector::Map(result.u.data(), p.dim()), p, found.u_weights.data());
    if (parts != nullptr) {
      decompose(Vector::Map(result.v.data(), p.dim()), *parts, found.v_weights.data());
    }
  });
  return found;
}

}  // namespace detail

Explanation explain(const Cone& p, const Cone& q, const Options& options) {
  const detail::Polyhedral& generators = detail::with_generators(p, "p");
  return detail::mixtures_of(generators, q.shape(), solve(p, q, options), options);
}

Explanation explain(const double* p_rows, std::size_t p_count, const double* q_rows,
                    std::size_t q_count, std::size_t dim, const Options& options) {
  Explanation unit = explain(Cone::polyhedral(p_rows, p_count, dim),
                             Cone::polyhedral(q_rows, q_count, dim), options);
  const auto p = detail::nonzero_rows(p_rows, p_count, dim);
  const auto q = detail::nonzero_rows(q_rows, q_count, dim);
  Explanation given{std::vector<double>(p_count, std::numeric_limits<double>::quiet_NaN()),
                    std::vector<double>(p_count * q_count), std::vector<double>(p_count),
                    std::vector<double>(q_count), std::move(unit.result)};
  for (std::size_t i = 0; i < p.size(); ++i) {
    given.angles[p[i].position] = unit.angles[i];
    detail::rescale_weights(&unit.weights[i * q.size()], q, p[i],
                            &given.weights[p[i].position * q_count]);
  }
  const detail::GivenRow witness{0, 1, 0};
  detail::rescale_weights(unit.u_weights.data(), p, witness, given.u_weights.data());
  detail::rescale_weights(unit.v_weights.data(), q, witness, given.v_weights.data());
  return given;
}

}  // namespace conedist
