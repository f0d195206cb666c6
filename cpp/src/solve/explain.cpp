#include "solve/explain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "conedist/error.hpp"
#include "solve/vectors.hpp"

namespace conedist {
namespace detail {
namespace {

/// The angles from some rows to a cone. If it is polyhedral, `weights` gets those of its unit
/// generators in each row's projection.
void decompose(const Shape& cone, const double* rows, Int count, double* angles,
               std::vector<double>& weights, const Workers& workers) {
  WeightsOut out;
  if (const auto* parts = cone.as<Polyhedral>()) {
    weights.resize(count * parts->count());
    out = {weights.data(), parts->count(), {}};
    for (Int j = 0; j < parts->count(); ++j) out.generators.push_back({j, 1, 0});
  }
  angles_to(cone, {rows, nullptr, count}, angles, out, workers);
}

std::vector<GivenRow> nonzero_rows(const double* rows, std::size_t count, std::size_t dim) {
  std::vector<GivenRow> found;
  for (std::size_t i = 0; i < count; ++i) {
    const SplitVector form = split_vector(rows + i * dim, static_cast<Int>(dim));
    if (form.length > 0) found.push_back({static_cast<Int>(i), form.length, form.exponent});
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
  const Workers workers{options.threads, [&] {
                          if (options.poll) options.poll(0);
                        }};
  Explanation found{std::vector<double>(p.count()), {}, {}, {}, result};
  decompose(q, p.doubles().data(), p.count(), found.angles.data(), found.weights, workers);
  const std::size_t columns = found.weights.size() / p.count();
  for (std::size_t at = 0; at < found.weights.size(); ++at) {
    found.weights[at] *= p.scale()[static_cast<Int>(at / columns)];
  }
  double angle = 0;
  decompose(p, result.u.data(), 1, &angle, found.u_weights, workers);
  if (columns > 0) decompose(q, result.v.data(), 1, &angle, found.v_weights, workers);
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
