// Branch and bound over pieces of P. Θ is the largest of the pieces' angles, so the largest of
// their bounds is a bound on Θ at every moment. The piece with that bound is taken next.
#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include "polyhedral/steps.hpp"
#include "relaxation/admm.hpp"
#include "relaxation/split.hpp"

namespace conedist::detail {
namespace {

constexpr Index kCheckEvery = 10;
constexpr Index kAscendEvery = 50;
/// A relaxation that is slow is usually still tight, so it gets many steps before it is split.
constexpr Index kPatience = 4000;
constexpr Index kMostSteps = 50'000;
/// Variables or sign constraints of a relaxation. An eigendecomposition of this order is as long as
/// an interrupt may wait.
constexpr Index kLargestOrder = 600;
constexpr std::size_t kMostPieces = 20'000;
constexpr int kDeepest = 200;
/// The least difference of squared cosines that ADMM is asked to resolve, relative to sin².
constexpr double kFinest = 1e-9;

/// The steps that Method::automatic may take. One costs order³, so the time grows like the order.
Index automatic_steps(Index order) { return std::min<Index>(12'000, 40'000'000 / (order * order)); }

/// Whether the relaxation's stand-in U for uu' is clearly not of rank one, where tr U² = (tr U)².
bool mixes(const Lifted& lifted, const Matrix& moments) {
  const Matrix u = cross(moments, lifted.sphere().topLeftCorner(moments.rows(), moments.rows()));
  return u.cwiseProduct(u.transpose()).sum() < 0.99 * u.trace() * u.trace();
}

struct Piece {
  Frame frame;
  int level = 0;
};

class Search {
 public:
  Search(Pair& pair, Target target, double slack, Index steps)
      : pair_(pair),
        bracket_(pair.bracket),
        target_(std::move(target)),
        slack_(slack),
        steps_left_(steps) {}

  void run(Frame root) {
    open_.emplace(bracket_.upper, Piece{std::move(root)});
    while (!open_.empty() && !pair_.closed()) {
      if (steps_left_ <= 0 || open_.size() > kMostPieces) {
        bracket_.status = steps_left_ <= 0 ? Status::budget : Status::size_limit;
        return;
      }
      const auto top = open_.extract(std::prev(open_.end()));
      const Piece& piece = top.mapped();
      bound_ = top.key();
      std::vector<Frame> parts;
      if (bound_ - level() > pair_.request.options.tol && piece.level < kDeepest) {
        --steps_left_;
        parts = split_if_shallow(piece.frame);
        const auto moments = parts.empty() ? relax(piece.frame) : std::nullopt;
        if (moments) parts = split(piece.frame, *moments);
      }
      if (parts.empty()) settled_ = std::max(settled_, bound_);
      for (Frame& part : parts) open_.emplace(bound_, Piece{std::move(part), piece.level + 1});
    }
    bracket_.status = steps_left_ <= 0 ? Status::budget : Status::numerical;
  }

 private:
  /// Takes a bound for the piece in hand.
  void cap(double angle) {
    bound_ = std::min(bound_, angle);
    bracket_.cap(std::max({bound_, settled_, open_.empty() ? 0 : open_.rbegin()->first}));
  }

  [[nodiscard]] double level() const { return std::max(bracket_.lower, pair_.request.floor); }
  [[nodiscard]] double reference() const { return std::pow(std::cos(level()), 2); }

  /// How far cos² may fall below the reference for the gap to be within the tolerance.
  [[nodiscard]] double allowed_shortfall(const Lifted& lifted) const {
    const double gap = std::min(0.99 * pair_.request.options.tol - slack_, kRightAngle - level());
    const double wanted = std::sin(std::max(gap, 0.0)) * std::sin(2 * level() + gap);
    return std::max({wanted, kFinest * (1 - reference()), 16 * lifted.resolution()});
  }

  void cap_by(const Lifted& lifted, double proved) {
    const double shortfall = lifted.least_shortfall(reference(), proved);
    const double sine_squared = std::pow(std::sin(level()), 2) + shortfall + 4 * kEpsilon;
    if (sine_squared < 1) cap(std::asin(std::sqrt(sine_squared)) + slack_);
  }

  /// The z of the piece's unit vector nearest to the best so far.
  Vector start_in(const Frame& piece, const Lifted& lifted) {
    Vector weights(lifted.generators().rows());
    weights.head(lifted.lines()) = dots(piece.lines, bracket_.u);
    if (piece.rays.rows() > 0) {
      Nnls onto_rays(piece.rays);
      onto_rays.solve(bracket_.u);
      weights.tail(piece.rays.rows()) = onto_rays.all_weights();
    }
    if (combination(lifted.generators(), weights).norm() < 1e-3) weights.setUnit(0);
    const Vector u = combination(lifted.generators(), weights);
    pair_.evaluate(pair_.into_p(u));
    Vector z(lifted.signs().cols());
    z << weights / u.norm(), dots(target_.basis, pair_.onto_q.projection());
    return z;
  }

  /// Climbs from the leading directions of the relaxation's stand-in for uu'.
  void ascend_from(const Lifted& lifted, const Matrix& moments) {
    Vector weights = moments.diagonal().cwiseAbs().cwiseSqrt();
    Index heaviest = 0;
    weights.maxCoeff(&heaviest);
    weights = moments.row(heaviest);
    const Matrix gram = lifted.sphere().topLeftCorner(moments.rows(), moments.rows());
    for (int power = 0; power < 4; ++power) {
      const Vector u = combination(lifted.generators(), weights);
      if (!(u.norm() > 0)) return;
      if (power == 0 || power == 3) {
        ascend(pair_, pair_.into_p(u));
        if (lifted.lines() > 0) ascend(pair_, pair_.into_p(-u));
      }
      weights = dots(moments, dots(gram, weights)).normalized();
    }
  }

  void advance(Admm& admm) {
    admm.iterate();
    --steps_left_;
    ++bracket_.work.sdp_iterations;
  }

  /// After a proof, another maximum within the tolerance may still be the higher. Such near ties
  /// are what makes a proof slow, so a slow one earns as many steps again to tell them apart.
  void polish(const Lifted& lifted, Admm& admm, Index steps_taken) {
    constexpr Index kSlow = 1000;
    ascend_from(lifted, admm.moments());
    if (steps_taken < kSlow || pair_.request.options.method != Method::global) return;
    for (Index step = 1; step <= steps_taken; ++step) {
      advance(admm);
      if (step % kAscendEvery == 0) ascend_from(lifted, admm.moments());
    }
  }

  /// Bounds a piece. Returns the moments to split it by, or nothing if that would be of no use.
  std::optional<Matrix> relax(const Frame& piece) {
    ++bracket_.work.nodes;
    Lifted lifted(piece, target_);
    if (!(lifted.resolution() < 1e-2)) return {};
    const auto proved = [&] {
      const double shortfall = allowed_shortfall(lifted);
      if (!lifted.proves(reference(), shortfall)) return false;
      cap_by(lifted, shortfall);
      return true;
    };
    if (proved()) return {};
    const double expected = std::clamp(level(), 1e-6, kRightAngle - 1e-4);
    Admm admm(lifted, expected, start_in(piece, lifted));
    double last_deficit = 0;
    for (Index step = 1; step <= kMostSteps && steps_left_ > 0; ++step) {
      advance(admm);
      if (step % kCheckEvery != 0) continue;
      if (!std::isfinite(admm.doubt())) return {};
      if (step % kAscendEvery == 0) ascend_from(lifted, admm.moments());
      lifted.set_multipliers(admm.multipliers());
      if (proved()) {
        polish(lifted, admm, step);
        return {};
      }
      if (step % (4 * kAscendEvery) == 0) cap_by(lifted, 1);
      if (step % kAscendEvery != 0) continue;
      // Split as soon as the relaxation has settled on a value that is too low for proves(). One
      // that mixes no directions is tight and only slow, and splitting would start it all again.
      const double deficit = reference() - 0.6 * allowed_shortfall(lifted) - admm.value();
      const bool settled = deficit > admm.doubt() && std::abs(deficit - last_deficit) < deficit / 5;
      // Lines are the exception: the relaxation cannot tell their two directions apart.
      if ((settled || step >= kPatience) && (lifted.lines() > 0 || mixes(lifted, admm.moments()))) {
        break;
      }
      last_deficit = deficit;
    }
    cap_by(lifted, 1);
    if (!mixes(lifted, admm.moments()) && lifted.lines() == 0) return {};
    return admm.moments();
  }

  Pair& pair_;
  Bracket& bracket_;
  Target target_;
  double slack_;  // what the frames and the cuts may have moved an angle by
  Index steps_left_;
  std::multimap<double, Piece> open_;
  double bound_ = kPi;  // of the piece in hand
  double settled_ = 0;  // the largest bound of a piece that is done with
};

}  // namespace

void branch_and_bound(Pair& pair) {
  // Dropping a generator of Q can only raise the bound, so there the doubtful ones go.
  Frame root = frame_of(pair.g);
  const Frame other = frame_of(pair.h, 1e-9);
  pair.bracket.status = Status::size_limit;
  const auto p_rays = extreme_rays(root.rays, kLargestOrder);
  const auto q_rays = p_rays ? extreme_rays(other.rays, kLargestOrder) : std::nullopt;
  if (!p_rays || !q_rays) return;
  root.rays = *p_rays;
  const Matrix basis = orthonormal_basis(*q_rays, 8 * kEpsilon);
  const Index order = root.lines.rows() + root.rays.rows() + q_rays->rows();
  if (order > kLargestOrder) return;
  const bool global = pair.request.options.method == Method::global;
  const double slack = 8 * kRankTolerance * (1 + 1 / root.depth) + 16 * kEpsilon / other.depth;
  pair.bracket.status = Status::numerical;
  if (!(slack < 0.1)) return;
  Search(pair, {other.lines, basis, cross(with_deep_rays(*q_rays), basis)}, slack,
         global ? std::numeric_limits<Index>::max() : automatic_steps(order))
      .run(std::move(root));
}

}  // namespace conedist::detail
