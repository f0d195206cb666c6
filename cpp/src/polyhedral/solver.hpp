// Θ(P, Q) for two polyhedral cones: which steps run, and in which order.
#pragma once

#include <optional>

#include "polyhedral/screen.hpp"

namespace conedist::detail {

/// The screen in single precision and, where that is too coarse, in double. One for each thread.
class Screens {
 public:
  using Found = std::optional<Bracket>;

  /// A closed bracket on Θ(P, Q), if the screen applies and finds one; and on Θ(Q, P), if `both`.
  /// `products` may come from a batch.
  std::pair<Found, Found> run(const Polyhedral& p, const Polyhedral& q, bool both,
                              const Request& request, std::optional<Products<float>> products = {});

 private:
  Screen<float> narrow_;
  Screen<double> wide_;
};

/// Narrows the bracket. If the time runs out, it is left valid and with witnesses.
void solve_polyhedral(const Polyhedral& p, const Polyhedral& q, const Request& request,
                      Bracket& bracket);

}  // namespace conedist::detail
