// The residual certificate. With W = G - HY and Y >= 0, dist(Gx, Q) <= |Wx| for all x >= 0. So
// sin Θ <= s when M = s²A - W'W is copositive, where A = G'G.
#include "proof/residual.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/tuning.hpp"
#include "frames/frame.hpp"

namespace conedist::detail {
namespace {

/// The least s with M >= 0 entry by entry, or 1. In blocks, since p² entries may not fit in memory.
/// M only falls if A is lowered by its error, and W'W raised by `error`.
double entrywise_sine(const Matrix& g, const Matrix& w, double error) {
  const Int p = g.rows();
  double least = 0;
  double most = 1;
  for (Int i = 0; i < p; i += kResidualBandRows) {
    for (Int j = 0; j <= i; j += kResidualBandRows) {
      const auto block = [&](const Matrix& rows) {
        return cross(rows.middleRows(i, std::min(kResidualBandRows, p - i)),
                     rows.middleRows(j, std::min(kResidualBandRows, p - j)));
      };
      const Matrix gram = block(g);
      const Matrix overlap = block(w);
      for (Int at = 0; at < gram.size(); ++at) {
        const double a = gram.data()[at] - dot_error(g.cols());
        const double e = overlap.data()[at] + error;
        if (a > 0) {
          if (e > least * a) least = e / a;
        } else if (e > most * a) {
          if (e >= 0) return 1;
          most = e / a;
        }
      }
      if (least >= most) return 1;
    }
  }
  return std::sqrt(least);
}

/// M is copositive if it is semidefinite once its positive off-diagonal entries are removed.
void try_semidefinite(const Matrix& g, const Matrix& w, double error, double slack,
                      const Request& request, Bracket& bracket) {
  const Matrix gram = cross(g, g);
  const double gram_error = dot_error(g.cols());
  const Matrix overlap = cross(w, w);
  const double lower = bracket.lower();
  const double goal = bracket.level(request) + request.options.tol;
  for (const double angle : {(lower + goal) / 2, lower + 1e-9}) {
    if (angle >= kRightAngle) continue;
    const double sine = std::sin(angle);
    Matrix negative(gram.rows(), gram.rows());
    for (Int i = 0; i < gram.rows(); ++i) {
      for (Int j = 0; j < gram.rows(); ++j) {
        const double entry = sine * sine * (gram(i, j) - gram_error) - (overlap(i, j) + error);
        negative(i, j) = i == j ? entry : std::min(entry, 0.0);
      }
    }
    if (!surely_positive(negative)) return;
    bracket.cap_sine(sine, slack);
  }
}

/// Each residual is good to `row_error`. So an inner product of two is off by that times both their
/// lengths, and by its own rounding. Returns the longest.
double try_both(const Matrix& g, const Matrix& w, double row_error, double slack,
                const Request& request, Bracket& bracket) {
  const double longest = row_lengths(w).maxCoeff();
  const double error =
      row_error * (2 * longest + row_error) + dot_error(w.cols()) * longest * longest;
  bracket.cap_sine(entrywise_sine(g, w, error), slack);
  if (!bracket.closed(request) && w.rows() <= kLargestResidualFactor) {
    try_semidefinite(g, w, error, slack, request, bracket);
  }
  return longest;
}

/// For P inside Q, or nearly, where M is all rounding. The distance to Q is sublinear, so it is at
/// most the largest distance of a generator, times the sum of the weights. The frame leaves out the
/// generators within kNegligibleRay of its lines.
void try_containment(Pair& pair) {
  const Frame frame = frame_of(pair.g);
  const Matrix generators = with_lines(frame.rays, frame.lines);
  Bracket unused;
  Pair framed(generators, pair.h, pair.request, unused);
  Scan scan;
  scan_generators(framed, scan);
  pair.bracket.work.projections += unused.work.projections;
  const double weight_sum = std::hypot(std::sqrt(frame.lines.rows()), 1 / frame.depth);
  const double farthest = row_lengths(scan.residuals).maxCoeff() + scan.error;
  pair.bracket.cap_sine(weight_sum * (farthest + kNegligibleRay));
}

}  // namespace

void certify_residuals(Pair& pair, const Scan& scan) {
  const double longest =
      try_both(pair.g, scan.residuals, scan.error, 0, pair.request, pair.bracket);
  if (!pair.closed() && longest < pair.request.options.tol) try_containment(pair);
}

void certify_residuals(const GramPair& pair, const Request& request, Bracket& bracket) {
  const GramCone& p = *pair.p;
  const GramCone& q = *pair.q;
  Matrix g(p.count(), p.dim);
  Matrix w(p.count(), p.dim);
  double error = 0;
  GramNnls onto_q;
  for (Int i = 0; i < p.count(); ++i) {
    ++bracket.work.projections;
    onto_q.start(q.gram, q.count());
    onto_q.solve((*pair.by_p)[i]);
    checkpoint(onto_q.size() * p.dim);
    const Vector generator = p.combination({i}, {1});
    set_row(g, i, generator);
    set_row(w, i, generator - q.combination(onto_q.support(), onto_q.weights()));
    // Each term is rounded with its scale, and then once in each sum.
    error = std::max(error, dot_error(onto_q.size() + 2) * (1 + onto_q.one_norm()));
  }
  // The distance to Q is sublinear, and the weights of a unit vector sum to at most 1 / depth.
  const double longest = try_both(g, w, error, p.slack, request, bracket);
  bracket.cap_sine((longest * (1 + dot_error(p.dim)) + error) / p.depth, p.slack);
}

}  // namespace conedist::detail
