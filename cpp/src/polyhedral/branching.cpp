#include "polyhedral/steps.hpp"
namespace conedist::detail {
void branch_and_bound(Pair& pair) { pair.bracket.status = Status::budget; }
}  // namespace conedist::detail
