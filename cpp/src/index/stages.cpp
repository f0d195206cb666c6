#include "index/stages.hpp"

#include <algorithm>
#include <cmath>

#include "base/tuning.hpp"

namespace conedist::detail {
namespace {

/// The largest angle that keeps Dis_r within a target, beside the other direction's angle.
double widest_angle(double other, double r, double target) {
  const double share = 2 * std::sin(other / 2) / target;
  if (!(share <= 1)) return 0;
  const double chord = std::isinf(r) ? target : target * std::pow(1 - std::pow(share, r), 1 / r);
  return 2 * std::asin(std::min(1.0, chord / 2));
}

/// Whether the query is the second cone of its pair in a matrix of one collection.
bool comes_second(const Query& query, Int position, const Rule& rule) {
  return rule.ways() == 2 && query.position && position < *query.position;
}

}  // namespace

std::optional<Bounds> MirroredValues::take(Int query, Int other) {
  const std::scoped_lock lock(mutex_);
  const auto node = values_.extract({other, query});
  return node ? std::optional(node.mapped()) : std::nullopt;
}

void MirroredValues::keep(Int query, Int other, const Bounds& value) {
  const std::scoped_lock lock(mutex_);
  values_[{query, other}] = value;
}

bool Stages::proves() const {
  const Method method = request_.options.method;
  return !rule_.reduction && (method == Method::automatic || method == Method::global);
}

// The way back comes first, since it reads only a few rows of the gallery's cone.
void Stages::add_witnesses(const Sketch& p, const Sketch& q, Candidate& candidate) {
  if (rule_.reduction && rule_.reduction != Reduction::max) {
    candidate.angles[0] = sketch_bounds_[0].reduced(p, q, *rule_.reduction);
    candidate.stage = Stage::value;
    return;
  }
  const Sketch* sketches[2] = {&p, &q};
  std::uint8_t* done = candidate.steps;
  const auto left = [&](int way) {
    return way < rule_.ways() && (!proves() || done[way] <= kGroupsBeforeAscent) &&
           done[way] < SketchBounds::steps(*sketches[way], *sketches[1 - way]);
  };
  const int way = left(1) && (done[1] <= done[0] || !left(0)) ? 1 : 0;
  if (left(way)) {
    const double angle =
        sketch_bounds_[way].farthest(*sketches[way], *sketches[1 - way], done[way]++);
    candidate.angles[way] = std::max(candidate.angles[way], angle);
  }
  if (!left(0) && !left(1)) candidate.stage = proves() ? Stage::ascent : Stage::value;
}

std::optional<Bounds> Stages::advance(const Query& query, const Cone& cone, Int position,
                                      double limit, Candidate& candidate) {
  const Stage stage = std::exchange(candidate.stage, Stage::value);
  if (stage == Stage::value) return value(query, cone, position);
  const auto* from = query.cone.shape().as<Polyhedral>();
  const auto* to = cone.shape().as<Polyhedral>();
  if (from == nullptr || to == nullptr) return {};
  const Polyhedral& p = from->reduced();
  const Polyhedral& q = to->reduced();
  // Where the screen succeeds, the value costs no more than an ascent.
  if (stage == Stage::ascent && p.acute() && (rule_.directed || q.acute())) {
    const bool second = comes_second(query, position, rule_);
    ConePair pair(second ? *to : *from, second ? *from : *to);
    const auto found =
        pair.screened(rule_.directed ? std::nullopt : std::optional(rule_.r), request_);
    if (found) return found;
  }
  if (!AscentBound::applies(p) || !AscentBound::applies(q)) return {};
  const Int starts = stage == Stage::more_starts ? kThoroughStarts : 1;
  const bool settled = ascent_.raise(p, q, rule_, starts, limit, candidate.angles);
  candidate.climbed = true;
  if (starts == 1) {
    candidate.stage =
        settled || stage == Stage::whole_ascent ? Stage::more_starts : Stage::whole_ascent;
  }
  return {};
}

Bounds Stages::value(const Query& query, const Cone& cone, Int position) {
  const Shape& p = query.cone.shape();
  const Shape& q = cone.shape();
  if (rule_.reduction) {
    const double angle = generator_angles_.between(*p.as<Polyhedral>(), q);
    return {angle, angle, 0};
  }
  if (rule_.directed) return angle_bounds(ConePair(p, q).angle(false, request_));
  if (!query.position) return ConePair(p, q).distance(rule_.r, request_);
  if (const auto kept = mirrored_.take(*query.position, position)) return *kept;
  const bool second = comes_second(query, position, rule_);
  const Bounds found = ConePair(second ? q : p, second ? p : q).distance(rule_.r, request_);
  mirrored_.keep(*query.position, position, found);
  return found;
}

// The first direction may take half of the room, or for r = ∞ all of it, and the second the rest.
std::optional<double> Stages::value_below(const Query& query, const Cone& cone, Angles angles,
                                          double target) {
  if (!proves()) return {};
  ConePair pair(query.cone.shape(), cone.shape());
  for (int way = 0; way < rule_.ways(); ++way) {
    double threshold = rule_.directed ? target : widest_angle(angles[1 - way], rule_.r, target);
    if (way + 1 < rule_.ways() && !std::isinf(rule_.r)) threshold = (angles[way] + threshold) / 2;
    threshold = std::min(threshold * (1 - 1e-12), kPi);
    if (!(threshold > angles[way] + 2 * rule_.tol)) return {};
    angles[way] = pair.decide(way == 1, threshold, request_).upper;
    if (angles[way] > threshold) return {};
  }
  const double upper = rule_.value(angles);
  return upper <= target ? std::optional(upper) : std::nullopt;
}

}  // namespace conedist::detail
