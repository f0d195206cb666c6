// A quick search for far vectors, in single precision.
//
// For independent generators of Q and any z = (x, t) >= 0,
//
//   cos² Θ <= ρ(z) = z'Kz / x'Ax,   K = J'B⁻¹J,   J = [C I],
//
// and the least ρ over t is |Proj_Q u|² for the unit u along Gx. Coordinate descent with momentum
// lowers ρ at the cost of a product of K and a vector for each pass. Nothing rests on its
// accuracy: the exact ascent starts from its end, or `least_angle` judges it.
#pragma once

#include <vector>

#include "local/gram_pair.hpp"

namespace conedist::detail {

/// A workspace for one thread. It follows several starts at once.
class RoughAscent {
 public:
  /// C, with a row for each generator of Q. Fill it, and then call `form`.
  Grid<float>& products(const GramCone& p, const GramCone& q);
  void form();
  /// The same for a pair in double precision that is not polar.
  void bind(const GramPair& pair);

  /// Up to so many generators, the farthest from the span of Q first.
  const Indices& farthest_from_span(Int count);
  /// Begins anew from each of these.
  void start_from_generators(const Indices& generators);
  /// Begins anew from the positive part of x.
  void start_from(const Weights& x);
  /// Climbs from all starts, until one leads or those that are left have settled, the best first.
  void race();
  [[nodiscard]] Int starts() const { return static_cast<Int>(runs_.size()); }

  /// Takes up to so many passes. Returns whether ρ has settled, or has had as many as the size is
  /// worth.
  bool climb(Int start, Int passes);
  /// Climbs until ρ has settled, or is below `enough`.
  void settle(Int start, double enough = 0);
  [[nodiscard]] double cos_squared(Int start) const { return runs_[start].point.value; }
  /// The weights of a unit vector of P, and a guess at those of its projection onto Q.
  void read(Int start, GramPoint& point);
  /// A proved lower bound on the angle from that vector to Q, if C is good to `error`. Q has no
  /// lines, and both cones know their depth.
  double least_angle(Int start, double error);

 private:
  struct Run {
    QuotientPoint point;
    double gain = 0;  // by how much a pass has lately lowered ρ
    bool settled = false;
  };

  void make_room(Int starts);
  QuotientPoint& add_start();
  void project(QuotientPoint& point);

  const GramCone* p_ = nullptr;
  const GramCone* q_ = nullptr;
  FloatGram own_, other_;  // for cones that keep none
  Grid<float> c_, reduced_, xx_, xt_, tx_, states_;
  std::vector<float> diagonal_, lengths_, floor_, room_, slopes_;
  std::vector<int> chosen_;
  Quotient quotient_{};
  std::vector<Run> runs_;
  Indices order_;
  GramPoint point_;
  GramNnls onto_q_;
  std::vector<double> column_, image_;
};

}  // namespace conedist::detail
