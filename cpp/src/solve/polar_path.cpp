#include "solve/polar_path.hpp"

#include <algorithm>
#include <utility>

#include "cones/extreme_rays.hpp"
#include "proof/branching.hpp"
#include "proof/shallow.hpp"
#include "search/described.hpp"
#include "search/search.hpp"

namespace conedist::detail {
namespace {

/// As cos² Θ: where the ascent stops, and below which P and R may well meet.
constexpr double kLeastPolarCosine = 1e-10;
constexpr double kMaybeMeeting = 0.1;

class PolarPath {
 public:
  PolarPath(const Polyhedral& p, const Inequalities& q, const Request& request, Bracket& bracket)
      : p_(p), q_(q), normals_(*q.normals()), request_(request), bracket_(bracket) {}

  // -<u, Fy> is at most the worst entry of -F'G times both sums of weights.
  void run() {
    const FarthestPair worst = farthest_generators(p_, normals_);
    start_ = p_.generator(worst.p);
    offer(start_);
    bracket_.cap_sine(std::max(0.0, -worst.least_cosine) * p_.condition() * normals_.condition());
    if (p_.count() == 1) bracket_.cap(bracket_.lower + formula_error(p_.dim()));
    if (bracket_.closed(request_)) return;
    const GramFrame* p = p_.frame();
    const GramFrame* r = p != nullptr ? normals_.frame() : nullptr;
    if (r != nullptr) {
      prove(*p, *r, p->slack + r->slack, nullptr);
    } else {
      prove_in_parts();
    }
    if (!bracket_.closed(request_)) find_meeting();
  }

 private:
  void offer(const Vector& u) {
    ++bracket_.work.projections;
    bracket_.raise(u, q_.nearest_without_rays(u));
  }

  void find_meeting() {
    if (std::exchange(meeting_sought_, true)) return;
    const Vector u = common_vector(Described::of(p_), Described::of(normals_).negated());
    if (u.norm() > 0) offer(p_.nearest(u).v);
  }

  /// `part_upper` is given if `p` is only a part of the cone.
  void prove(const GramFrame& p, const GramFrame& normals, double slack, double* part_upper) {
    const GramPair pair = products_.multiply_polar(p, normals);
    const bool crowded = p.count() + normals.count() > p.dim;
    const auto take = [&](const GramPoint& point) {
      offer(p.combination(point.x.support, point.x.values).normalized());
      if (point.cos_squared < (crowded ? kMaybeMeeting : kLeastPolarCosine)) find_meeting();
      return point.cos_squared >= kLeastPolarCosine && bracket_.lower < kRightAngle;
    };
    ProofTask task{request_, bracket_, take, slack, kLeastPolarCosine, part_upper};
    PieceProver& prover = tree_.start(pair, task);
    GramAscent& ascent = prover.ascent();
    const Indices starts = ascent.farthest(kStarts);
    prover.consider(ascent.climb(start_));
    prover.consider(ascent.climb(starts[0]));
    const auto unsettled = [&] { return !task.abandoned && !task.closed(); };
    if (request_.options.method != Method::local) {
      if (unsettled() && tree_.run() == Status::budget) bracket_.status = Status::budget;
      return;
    }
    if (unsettled()) tree_.bound_without_sweeps();
    for (std::size_t k = 1; k < starts.size() && unsettled(); ++k) {
      prover.consider(ascent.climb(starts[k]));
    }
    bracket_.status = Status::converged;
  }

  /// For cones that hold a line, or nearly, or are large.
  void prove_in_parts() {
    const Frame& own = p_.lines_and_rays();
    const Frame& other = normals_.lines_and_rays();
    const auto p_rays = extreme_rays(own.rays, kLargestOrder - own.lines.rows());
    const auto r_rays =
        p_rays ? extreme_rays(other.rays, kLargestOrder - other.lines.rows()) : std::nullopt;
    const double slack = 8 * kRankTolerance * (2 + 1 / own.depth + 1 / other.depth);
    if (!p_rays || !r_rays || !(slack < 0.1)) {
      const Vector u =
          approach(Described::of(p_), Described::of(normals_).negated(), start_, bracket_.work);
      if (u.size() > 0) offer(p_.nearest(u).v);
      if (!r_rays) bracket_.status = Status::size_limit;
      return;
    }
    const Matrix deep_rays = with_deep_rays(*r_rays);
    const GramFrame normals = gram_frame_of(other.lines, deep_rays);
    const std::vector<Frame> parts = deep_parts({own.lines, *p_rays, own.depth});
    double upper = 0;
    for (const Frame& part : parts) {
      double part_upper = bracket_.upper;
      prove(gram_frame_of(part.lines, part.rays), normals, slack,
            parts.size() > 1 ? &part_upper : nullptr);
      upper = std::max(upper, part_upper);
    }
    bracket_.cap(upper);
  }

  const Polyhedral& p_;
  const Inequalities& q_;
  const Polyhedral& normals_;
  const Request& request_;
  Bracket& bracket_;
  Vector start_;
  CrossGram products_;
  BranchAndBound tree_;
  bool meeting_sought_ = false;
};

}  // namespace

void solve_against_normals(const Polyhedral& p, const Inequalities& q, const Request& request,
                           Bracket& bracket) {
  PolarPath(p, q, request, bracket).run();
}

}  // namespace conedist::detail
