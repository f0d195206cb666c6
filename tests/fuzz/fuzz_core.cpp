// Tries the core on degenerate and extreme cones, and rechecks every result.
//
//   fuzz_core COUNT [FIRST]
//
// runs the cases numbered FIRST to FIRST + COUNT - 1. A case is fixed by its number, so
// `fuzz_core 1 N` repeats a finding. Its cones are printed for tests/cpp/test_findings.cpp.
#include <cmath>
#include <iostream>
#include <limits>
#include <stdexcept>
#include <string>

#include "dual_invariants.hpp"
#include "invariants.hpp"

namespace conedist::testing {
namespace {

struct Case {
  Sample p, q;
  Options options;
};

Sample any_sample(Random& random, int dim, int most_rows) {
  const Kind kind =
      random.one_in(3) ? random.pick({Kind::subspace, Kind::revolution}) : Kind::polyhedral;
  const auto family = static_cast<Family>(random.between(0, kFamilies - 1));
  return draw_sample(random, kind, family, random.between(1, most_rows), dim);
}

/// Gives q the rows of p, or their opposites, slightly moved: angles near 0, π/2 and π.
void relate(Random& random, const Sample& p, Sample& q) {
  const double sign = random.pick({1.0, 1.0, -1.0});
  const double noise = random.pick({0.0, 1e-15, 1e-12, 1e-9, 1e-6, 1e-3});
  Rows rows = p.rows;
  for (Row& row : rows) {
    for (double& entry : row) entry *= sign + noise * random.normal();
  }
  if (random.one_in(2)) rows.insert(rows.end(), q.rows.begin(), q.rows.end());
  rows.resize(q.kind == Kind::revolution ? 1 : random.between(1, static_cast<int>(rows.size())));
  q.rows = rows;
}

Case draw_case(Random& random) {
  const int size = random.one_in(20) ? 20 : 7;
  const int dim = random.between(1, size);
  Case drawn{any_sample(random, dim, size + 2), any_sample(random, dim, size + 2), {}};
  if (random.one_in(6)) {  // many dimensions and few rows, for the screen
    const int length = random.between(dim, 150);
    drawn.p =
        draw_sample(random, Kind::polyhedral, Family::clustered, random.between(2, size), length);
    drawn.q =
        draw_sample(random, Kind::polyhedral, Family::clustered, random.between(1, size), length);
  } else if (random.one_in(5)) {  // wide cones that overlap, for the sweeps
    drawn.p = {Kind::polyhedral, random.rows(dim + 1, dim, 0.3)};
    drawn.q = {Kind::polyhedral, random.rows(dim + 2, dim, 0.3)};
  }
  if (random.one_in(4)) relate(random, drawn.p, drawn.q);
  if (random.one_in(2)) std::swap(drawn.p, drawn.q);
  drawn.options.tol = random.one_in(4) ? random.pick({0.0, 1e-12, 1e-7, 0.1, 10.0}) : 1e-4;
  drawn.options.time_limit = random.one_in(10) ? random.pick({1e-300, 1e-5, 1e-4}) : 0.05;
  drawn.options.kelley_max_iter = random.pick({1, 5, 20});
  return drawn;
}

std::string accepts_non_finite(Random& random, Sample sample) {
  constexpr double kHuge = std::numeric_limits<double>::infinity();
  Row& row = sample.rows[random.between(0, static_cast<int>(sample.rows.size()) - 1)];
  const int column = random.between(0, static_cast<int>(row.size()) - 1);
  row[column] = random.pick({kHuge, -kHuge, std::nan("")});
  try {
    static_cast<void>(sample.cone());
    return "accepted " + sample.source() + '\n';
  } catch (const std::invalid_argument&) {
    return "";
  }
}

bool passes(std::uint64_t number) {
  Random random(number);
  const Case drawn = draw_case(random);
  std::string report = accepts_non_finite(random, drawn.p);
  const auto kernels = vector_kernels();
  set_vector_kernel(kernels[number % kernels.size()]);
  try {
    report += broken_promises(drawn.p, drawn.q, drawn.options);
    if (drawn.p.kind == Kind::polyhedral && drawn.q.kind == Kind::polyhedral &&
        drawn.p.rows[0].size() <= 7) {
      report += broken_dual_promises(drawn.p, drawn.q, drawn.options);
    }
  } catch (const std::exception& error) {
    report += std::string("threw: ") + error.what() + '\n';
  }
  if (report.empty()) return true;
  std::cout << "case " << number << ", kernel " << vector_kernel() << ", tol " << drawn.options.tol
            << ", time limit " << drawn.options.time_limit << '\n'
            << report << "P = " << drawn.p.source() << "\nQ = " << drawn.q.source() << "\n\n"
            << std::flush;
  return false;
}

}  // namespace
}  // namespace conedist::testing

int main(int argc, char** argv) {
  const std::uint64_t count = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 0;
  const std::uint64_t first = argc > 2 ? std::strtoull(argv[2], nullptr, 10) : 0;
  if (count == 0) {
    std::cerr << "usage: fuzz_core COUNT [FIRST]\n";
    return 2;
  }
  std::uint64_t failed = 0;
  for (std::uint64_t i = 0; i < count; ++i) failed += conedist::testing::passes(first + i) ? 0 : 1;
  std::cout << count - failed << " passed, " << failed << " failed\n";
  return failed == 0 ? 0 : 1;
}
