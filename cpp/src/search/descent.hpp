// A quick search for far vectors, in single precision.
//
// For independent generators of Q and any z = (x, t) >= 0,
//
//   cos² Θ <= ρ(z) = z'Kz / x'Ax,   K = J'B⁻¹J,   J = [C I],
//
// and the least ρ over t is |Proj_Q u|² for the unit u along Gx. Coordinate descent with momentum
// lowers ρ at the cost of a product of K and a vector for each sweep. Nothing rests on its
// accuracy: the exact ascent starts from its end, or `least_angle` judges it.
#pragma once

#include <limits>
#include <vector>

#include "search/gram_pair.hpp"

namespace conedist::detail {

/// A workspace for one thread. It follows several starts at once.
class Descent {
 public:
  /// C, with a row for each generator of Q. Fill it, and then call `form`.
  Grid<float>& products(const GramFrame& p, const GramFrame& q);
  void form();
  /// The same for a pair in double precision that is not polar.
  void bind(const GramPair& pair);

  /// Up to so many generators, the farthest from the span of Q first.
  const Indices& farthest_from_span(Index count);
  /// Begins anew from each of these.
  void start_from_generators(const Indices& generators);
  /// Begins anew from the positive part of x.
  void start_from(const Weights& x);
  /// Descends from all starts, until one leads or those that are left have settled, the best first.
  void race();
  [[nodiscard]] Index starts() const { return static_cast<Index>(runs_.size()); }

  /// Takes up to so many sweeps. Returns whether ρ has settled, or has had as many as the size is
  /// worth.
  bool descend(Index start, Index sweeps);
  void settle(Index start) { descend(start, std::numeric_limits<Index>::max()); }
  [[nodiscard]] double cos_squared(Index start) const { return runs_[start].point.value; }
  /// The weights of a unit vector of P, and a guess at those of its projection onto Q.
  void read(Index start, GramPoint& point);
  /// A proved lower bound on the angle from that vector to Q, if C is good to `error`. Q has no
  /// lines, and both frames know their depth.
  double least_angle(Index start, double error);

 private:
  struct Run {
    QuotientPoint point;
    double gain = 0;  // by how much a sweep has lately lowered ρ
    bool settled = false;
  };

  void make_room(Index starts);
  QuotientPoint& add_start();
  void project(QuotientPoint& point);

  const GramFrame* p_ = nullptr;
  const GramFrame* q_ = nullptr;
  NarrowGram own_, other_;  // for frames that keep none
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
