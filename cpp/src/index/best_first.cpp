#include "index/best_first.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/interrupt.hpp"
#include "base/tuning.hpp"

namespace conedist::detail {

BestFirst::BestFirst(const Query& query, const Gallery& gallery, const Question& question)
    : query_(query),
      gallery_(gallery),
      question_(question),
      candidates_(query.among ? query.among->size() : gallery.size),
      waiting_(candidates_.size()),
      least_values_(no_values()),
      least_scanned_(least_values_),
      least_witnessed_(least_values_),
      least_climbed_(question.k > 0 ? question.k + question.k / 4 + 1 : 0, question.radius),
      scan_aim_(least_values_.limit()) {}

// Without values, the last neighbour's place is known only beside the candidate after it.
Least BestFirst::no_values() const {
  Least least(question_.k > 0 && !question_.wants_values ? question_.k + 1 : question_.k,
              question_.radius);
  for (const double value : query_.known) least.add(value);
  return least;
}

void BestFirst::scan(Int first, Int last, Stages& stages) {
  const Sketch& own = sketch_of(query_.cone);
  for (Int number = first; number < std::min(last, size()); ++number) {
    Candidate& candidate = candidates_[number];
    const Sketch& other = gallery_.sketch(position_of(number));
    const double aim = scan_aim_.load(std::memory_order_relaxed);
    double bound = position_of(number) == query_.position ? NAN : 0;
    for (int way = 0; way < question_.rule.ways() && bound <= aim; ++way) {
      if (candidate.stage != Stage::witnesses) break;
      stages.add_witnesses(own, other, candidate);
      bound = question_.rule.least_value(candidate.angles);
    }
    waiting_[number] = {bound, number};
    if (question_.k == 0 || !(kScanShortfall * bound < aim)) continue;
    const std::scoped_lock lock(mutex_);
    least_scanned_.add(kScanShortfall * bound);
    scan_aim_.store(least_scanned_.limit(), std::memory_order_relaxed);
  }
}

void BestFirst::list_waiting() {
  const auto beyond = [&](const Entry& entry) { return !(entry.first <= least_values_.limit()); };
  waiting_.erase(std::remove_if(waiting_.begin(), waiting_.end(), beyond), waiting_.end());
  std::make_heap(waiting_.begin(), waiting_.end(), std::greater<>());
  listed_ = true;
}

// A value is costly, so none is begun that those under way could make needless.
std::optional<BestFirst::Entry> BestFirst::take(std::unique_lock<std::mutex>& lock) {
  if (!listed_) list_waiting();
  while (!waiting_.empty() && waiting_.front().first <= least_values_.limit()) {
    const Entry next = waiting_.front();
    const auto before = [&](const Entry& other) { return other.first < next.first; };
    const Int ahead = std::count_if(taken_.begin(), taken_.end(), before);
    if (candidates_[next.second].stage != Stage::value ||
        !least_values_.would_exclude(next.first, ahead)) {
      std::pop_heap(waiting_.begin(), waiting_.end(), std::greater<>());
      waiting_.pop_back();
      taken_.push_back(next);
      return next;
    }
    given_back_.wait_for(lock, kPollInterval);
    lock.unlock();
    checkpoint();
    lock.lock();
  }
  if (taken_.empty()) cones_.clear();
  return {};
}

void BestFirst::give_back(Entry taken, const std::optional<Bounds>& value) {
  const Int number = taken.second;
  Candidate& candidate = candidates_[number];
  taken_.erase(std::find(taken_.begin(), taken_.end(), taken));
  if (value) {
    candidate.stage = Stage::done;
    values_[number] = *value;
  }
  const double bound = candidate.stage == Stage::done
                           ? values_[number].lower
                           : question_.rule.least_value(candidate.angles);
  const bool ranked = !question_.wants_values && candidate.stage == Stage::value;
  if (candidate.stage == Stage::done || ranked) {
    found_.emplace_back(bound, number);
    least_values_.add(bound);
  } else {
    waiting_.emplace_back(bound, number);
    std::push_heap(waiting_.begin(), waiting_.end(), std::greater<>());
  }
  if (candidate.stage == Stage::done || bound > least_values_.limit()) cones_.erase(number);
  given_back_.notify_all();
}

Cone BestFirst::cone_of(Int number) {
  std::unique_lock lock(mutex_);
  if (const auto kept = cones_.find(number); kept != cones_.end()) return kept->second;
  lock.unlock();
  Cone cone = gallery_.cone(position_of(number));
  lock.lock();
  if (cones_.size() < kKeptCones) cones_.emplace(number, cone);
  return cone;
}

// More starts would be wasted on such a candidate, unless its rank has to follow from its bound.
bool BestFirst::seems_sure(double bound) const {
  if (question_.k == 0) return bound < kSureShare * question_.radius;
  const auto rank = static_cast<Int>(query_.known.size() + found_.size() + taken_.size());
  return question_.wants_values && 2 * rank <= question_.k;
}

void BestFirst::refine(Stages& stages) {
  std::unique_lock lock(mutex_);
  while (const std::optional<Entry> taken = take(lock)) {
    const Int number = taken->second;
    Candidate& candidate = candidates_[number];
    const double limit = least_values_.limit();
    if (candidate.stage == Stage::more_starts && seems_sure(taken->first))
      candidate.stage = Stage::value;
    const Stage stage = candidate.stage;
    double aim = limit;
    if (stage == Stage::witnesses) aim = std::min(aim, least_witnessed_.limit());
    if (stage == Stage::ascent) aim = std::min(aim, least_climbed_.limit());
    lock.unlock();
    checkpoint();
    std::optional<Bounds> value;
    if (stage == Stage::witnesses) {
      do {
        stages.add_witnesses(sketch_of(query_.cone), gallery_.sketch(position_of(number)),
                             candidate);
      } while (candidate.stage == stage && question_.rule.least_value(candidate.angles) <= aim);
    } else if (stage < Stage::value || (stage == Stage::value && question_.wants_values)) {
      value = stages.advance(query_, cone_of(number), position_of(number), aim, candidate);
    }
    lock.lock();
    const double bound = question_.rule.least_value(candidate.angles);
    if (stage == Stage::witnesses && candidate.stage != stage) least_witnessed_.add(bound);
    if (stage == Stage::ascent && candidate.stage == Stage::more_starts) least_climbed_.add(bound);
    give_back(*taken, value);
  }
}

// A value is at least its bound. So one that is below the next bound has its rank, and so has one
// that is known, since ties go by the same order.
std::vector<std::pair<Int, double>> BestFirst::doubtful() {
  std::sort(found_.begin(), found_.end());
  const auto count = static_cast<Int>(found_.size());
  std::vector<std::pair<Int, double>> open;
  for (Int rank = 0; rank < count; ++rank) {
    const auto [bound, number] = found_[rank];
    const bool done = candidates_[number].stage == Stage::done;
    if (question_.k > 0 ? rank >= question_.k : bound > question_.radius) break;
    double target = question_.radius;
    if (question_.k > 0) {
      target = rank + 1 < count ? std::nextafter(found_[rank + 1].first, -1.0) : kInfinity;
    }
    const auto bracket = values_.find(number);
    const double upper = bracket == values_.end() ? kInfinity : bracket->second.upper;
    if (!done && !(upper <= target)) open.emplace_back(number, target);
  }
  return open;
}

void BestFirst::confirm(Int number, double target, Stages& stages) {
  Candidate& candidate = candidates_[number];
  const Cone cone = gallery_.cone(position_of(number));
  Bounds found{question_.rule.least_value(candidate.angles)};
  if (const auto upper = stages.value_below(query_, cone, candidate.angles, target)) {
    found.upper = *upper;
  } else {
    found = stages.value(query_, cone, position_of(number));
    candidate.stage = Stage::done;
  }
  const std::scoped_lock lock(mutex_);
  values_[number] = found;
}

void BestFirst::reopen() {
  least_values_ = no_values();
  for (auto& [bound, number] : found_) {
    if (candidates_[number].stage == Stage::done) bound = values_[number].lower;
    least_values_.add(bound);
  }
}

std::vector<Neighbour> BestFirst::neighbours() {
  std::sort(found_.begin(), found_.end());
  std::vector<Neighbour> nearest;
  for (const auto& [bound, number] : found_) {
    if (!(bound <= least_values_.limit())) break;
    if (question_.k > 0 && static_cast<Int>(nearest.size()) == question_.k) break;
    Bounds value = candidates_[number].stage == Stage::done ? values_[number] : Bounds{bound};
    if (!question_.wants_values && question_.k == 0 && value.upper <= question_.radius)
      value.gap = 0;
    nearest.push_back({position_of(number), value});
  }
  return nearest;
}

void BestFirst::count_stages(StageCounts& counts) const {
  for (Int number = 0; number < size(); ++number) {
    const Candidate& candidate = candidates_[number];
    if (position_of(number) == query_.position) continue;
    const bool few = std::max(candidate.steps[0], candidate.steps[1]) <= 1;
    if (values_.count(number) > 0) {
      ++counts.solved;
    } else if (candidate.climbed) {
      ++counts.ascent;
    } else {
      ++(few ? counts.first_witnesses : counts.more_witnesses);
    }
  }
}

}  // namespace conedist::detail
