// Pairs on which tests/fuzz/fuzz_core.cpp once found a broken promise.
#include "harness.hpp"
#include "invariants.hpp"

namespace conedist::testing {
namespace {

void check_promises(const Sample& p, const Sample& q, double tol = 1e-4) {
  Options options;
  options.tol = tol;
  options.time_limit = 1;
  for (const std::string& kernel : vector_kernels()) {
    set_vector_kernel(kernel);
    std::string report = broken_promises(p, q, options);
    const bool kept = report.empty();
    note(report.append("with kernel ").append(kernel));
    CHECK(kept);
  }
}

}  // namespace

TEST(findings, a_projection_whose_squared_length_underflows) {
  check_promises({Kind::polyhedral,
                  {{0.24300279067909394, 2.2465557172869257},
                   {0.50185601092274057, -0.48913203496810703},
                   {0.95919303704964509, 0.68613923566585444},
                   {1.0627810127820663, 1.0064135106127663},
                   {-1.4330451448770363, 0.70595860576797498},
                   {-0.10288622399097257, 0.80833005447752226},
                   {-2.1350293287988449, -1.1391758804576924},
                   {0.62330913499226004, 0.78524099144839077},
                   {0.86652949979054428, 0.096854984433154281}}},
                 {Kind::polyhedral,
                  {{-1.86494625022276e-170, 0.37744638494239996},
                   {1.4631634328132333e-171, -2.1929424908084263},
                   {-1.3533226641528726e-170, 0.79611277628370591},
                   {8.3779441123032206e-171, 0.22462551443873394},
                   {2.0622797236350689e-170, 0.39906715931532655}}});
}

// It tripped an index check of Eigen, so only a build without NDEBUG shows it.
TEST(findings, a_relaxation_with_no_sign_constraints) {
  check_promises({Kind::polyhedral,
                  {{6.1834363047742156e-06, -8.0876176685048385e-18},
                   {-2.5602888114467887e-06, -1.3324222903518308e-17},
                   {2.5242758165316555e-05, 4.331408972291334e-18},
                   {-7.2332949710725021e-06, 2.7003849085165368e-18},
                   {-9.4482408796858809e-06, -3.2481685068193673e-19},
                   {2.4639395478307558e-06, -1.3496221592040981e-17},
                   {4.8346383932895151e-06, -1.6031597356227676e-18},
                   {-6.2717410727888083e-06, -4.1880705108236907e-18},
                   {-1.1265204999465789e-06, 8.1074165693357424e-19}}},
                 {Kind::subspace, {{1, 1}}});
}

}  // namespace conedist::testing
