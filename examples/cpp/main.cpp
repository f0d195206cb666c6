// The angle from the Schur cone to the orthant in R³, and the distances between three cones.
#include <cmath>
#include <conedist/conedist.hpp>
#include <iostream>
#include <vector>

int main() {
  const std::vector<double> differences = {1, -1, 0, 0, 1, -1};  // one generator a row
  const std::vector<double> identity = {1, 0, 0, 0, 1, 0, 0, 0, 1};
  const std::vector<double> axis = {1, 1, 1};
  const auto schur = conedist::Cone::polyhedral(differences.data(), 2, 3);
  const auto orthant = conedist::Cone::polyhedral(identity.data(), 3, 3);

  const conedist::AngleResult result = conedist::solve(schur, orthant);
  std::cout << result.angle << " <= theta <= " << result.upper << '\n';

  const std::vector cones = {schur, orthant, conedist::Cone::revolution(axis.data(), 3, 0.5)};
  conedist::Options options;
  options.threads = 2;
  const auto matrix = conedist::pairwise_distances(cones, cones, 2, options);
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    std::cout << matrix[k].lower << ((k + 1) % cones.size() == 0 ? '\n' : '\t');
  }

  const double known = std::asin(std::sqrt(2.0 / 3));
  const bool proved = result.status == conedist::Status::certified;
  return proved && std::abs(result.angle - known) <= options.tol ? 0 : 1;
}
