#include "samples.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "kelley/master.hpp"

namespace conedist::testing {
namespace {

void add_multiple(Row& to, double factor, const Row& from) {
  for (std::size_t k = 0; k < to.size(); ++k) to[k] += factor * from[k];
}

/// Replaces about half of the rows by `sign` times an earlier one, plus noise.
void echo_rows(Random& random, Rows& rows, double sign, double noise) {
  for (int i = 1; i < static_cast<int>(rows.size()); ++i) {
    if (random.one_in(2)) continue;
    for (double& entry : rows[i]) entry *= noise;
    add_multiple(rows[i], sign, rows[random.between(0, i - 1)]);
  }
}

void lower_rank(Random& random, Rows& rows, int dim) {
  const Rows basis = random.rows(random.between(1, std::max(1, dim - 1)), dim);
  for (Row& row : rows) {
    row.assign(dim, 0);
    for (const Row& direction : basis) add_multiple(row, random.normal(), direction);
  }
}

void scale_rows(Random& random, Rows& rows) {
  for (Row& row : rows) {
    const double factor =
        random.pick({0.0, 1e-320, 1e-308, 1e-200, 1e-40, 1.0, 1e40, 1e200, 1e307});
    for (double& entry : row) entry *= factor;
  }
}

void grade_columns(Random& random, Rows& rows, int dim) {
  for (int k = 0; k < dim; ++k) {
    const double factor = random.pick({1.0, 1.0, 1e-2, 1e-5, 1e-9, 1e-17, 1e-50, 1e-170});
    for (Row& row : rows) row[k] *= factor;
  }
}

}  // namespace

double Random::uniform() {
  std::uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return static_cast<double>((bits ^ (bits >> 31U)) >> 11U) * 0x1p-53;
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * kHalfTurn * uniform());
}

int Random::between(int low, int high) {
  return low + static_cast<int>(uniform() * (high - low + 1));
}

Row Random::row(int dim, double mean) {
  Row drawn(dim);
  for (double& entry : drawn) entry = mean + normal();
  return drawn;
}

Rows Random::rows(int count, int dim, double mean) {
  Rows drawn(count);
  for (Row& each : drawn) each = row(dim, mean);
  return drawn;
}

Rows draw_rows(Random& random, Family family, int count, int dim) {
  const double mean =
      family == Family::clustered ? random.pick({1.5, 3.0, 30.0}) : random.pick({0.0, 0.0, 1.0});
  Rows rows = random.rows(count, dim, family == Family::gaussian ? 0 : mean);
  const double noise = std::pow(10.0, -random.between(3, 17));
  switch (family) {
    case Family::gaussian:
    case Family::clustered:
      break;
    case Family::integer:
      for (Row& row : rows) {
        for (double& entry : row) entry = std::clamp(std::round(entry), -1.0, 1.0);
      }
      break;
    case Family::repeated:
      echo_rows(random, rows, 3, 0);
      break;
    case Family::nearly_parallel:
      echo_rows(random, rows, 1, noise);
      break;
    case Family::low_rank:
      lower_rank(random, rows, dim);
      break;
    case Family::with_lines:
      echo_rows(random, rows, -1, 0);
      break;
    case Family::nearly_with_lines:
      echo_rows(random, rows, -1, noise);
      break;
    case Family::scaled:
      scale_rows(random, rows);
      break;
    case Family::graded:
      grade_columns(random, rows, dim);
      break;
  }
  if (rows[0] == Row(dim, 0.0)) rows[0][0] = 1;
  return rows;
}

Sample draw_sample(Random& random, Kind kind, Family family, int count, int dim) {
  if (kind == Kind::polyhedral) return {kind, draw_rows(random, family, count, dim)};
  if (kind == Kind::subspace)
    return {kind, draw_rows(random, family, random.between(1, std::min(count, dim)), dim)};
  const double edge = random.pick({0.0, 1e-300, 1e-9, kHalfTurn / 4, kHalfTurn / 2 - 1e-9});
  const double half_angle = random.one_in(3) ? edge : 1.5 * random.uniform();
  return {kind, draw_rows(random, family, 1, dim), half_angle};
}

Cone Sample::cone() const {
  const Row flat = flattened(rows);
  const std::size_t dim = rows[0].size();
  if (kind == Kind::revolution) return Cone::revolution(flat.data(), dim, half_angle);
  if (kind == Kind::subspace) return Cone::subspace(flat.data(), rows.size(), dim);
  return Cone::polyhedral(flat.data(), rows.size(), dim);
}

std::string Sample::source() const {
  constexpr std::array kNames = {"polyhedral", "subspace", "revolution"};
  std::ostringstream text;
  text.precision(17);
  text << "{Kind::" << kNames.at(static_cast<int>(kind)) << ", {";
  for (const Row& row : rows) {
    text << (&row == rows.data() ? "{" : ", {");
    for (const double& entry : row) text << (&entry == row.data() ? "" : ", ") << entry;
    text << '}';
  }
  text << "}, " << half_angle << '}';
  return text.str();
}

Cone polyhedral(const Rows& rows) { return Sample{Kind::polyhedral, rows}.cone(); }

Row flattened(const Rows& rows) {
  Row flat;
  for (const Row& row : rows) flat.insert(flat.end(), row.begin(), row.end());
  return flat;
}

std::vector<Method> methods() {
  std::vector<Method> all = {Method::automatic, Method::global, Method::local};
  if (detail::nlopt_is_linked()) all.push_back(Method::kelley);
  return all;
}

Options options_for(Method method) {
  Options options;
  options.method = method;
  return options;
}

}  // namespace conedist::testing
