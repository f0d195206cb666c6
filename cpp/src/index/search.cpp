// A search takes its queries in blocks. Those of a block share one pass over the gallery's
// sketches. Each query then has a thread, and threads that are left over help the others.
#include "index/search.hpp"

#include <algorithm>
#include <deque>

#include "base/tuning.hpp"
#include "batch/scheduler.hpp"
#include "index/best_first.hpp"
#include "solve/explain.hpp"

namespace conedist::detail {
namespace {

class Search {
 public:
  Search(const Gallery& gallery, const Question& question, const Request& request)
      : gallery_(gallery),
        question_(question),
        request_(request),
        scheduler_(request.options),
        stages_(request.options.threads) {}

  void answer(const Query* queries, Int count, Answers& answers) {
    block_.clear();
    for (Int i = 0; i < count; ++i) block_.emplace_back(queries[i], gallery_, question_);
    if (count > 1) scheduler_.run(count, [&](Int i, int) { sketch_of(queries[i].cone); });
    scan();
    do {
      refine();
    } while (!question_.wants_values && confirm());
    for (BestFirst& query : block_) {
      answers.neighbours.push_back(query.neighbours());
      query.count_stages(answers.counts);
      scheduler_.finish(query.size());
    }
  }

  void poll() const { scheduler_.poll(); }

 private:
  Stages& stages(int worker) {
    std::unique_ptr<Stages>& own = stages_[worker];
    if (!own) own = std::make_unique<Stages>(question_.rule, request_, mirrored_);
    return *own;
  }

  void scan() {
    Int most = 0;
    for (const BestFirst& query : block_) most = std::max(most, query.size());
    scheduler_.run((most + kScannedTogether - 1) / kScannedTogether, [&](Int task, int worker) {
      for (BestFirst& query : block_) {
        query.scan(task * kScannedTogether, (task + 1) * kScannedTogether, stages(worker));
      }
    });
  }

  void refine() {
    const auto count = static_cast<Int>(block_.size());
    const Int helpers = std::min<Int>(request_.options.threads - 1, count * gallery_.size);
    scheduler_.run(count + helpers, [&](Int task, int worker) {
      if (task < count) return block_[task].refine(stages(worker));
      for (BestFirst& query : block_) query.refine(stages(worker));
    });
  }

  /// Returns whether any place was in doubt.
  bool confirm() {
    using Doubt = std::pair<Int, double>;
    std::vector<std::pair<BestFirst*, Doubt>> pairs;
    for (BestFirst& query : block_) {
      for (const Doubt& doubt : query.doubtful()) pairs.emplace_back(&query, doubt);
    }
    scheduler_.run(static_cast<Int>(pairs.size()), [&](Int task, int worker) {
      const auto& [query, doubt] = pairs[task];
      query->confirm(doubt.first, doubt.second, stages(worker));
    });
    for (BestFirst& query : block_) query.reopen();
    return !pairs.empty();
  }

  const Gallery& gallery_;
  const Question& question_;
  const Request& request_;
  Scheduler scheduler_;
  MirroredValues mirrored_;
  std::vector<std::unique_ptr<Stages>> stages_;
  std::deque<BestFirst> block_;
};

}  // namespace

const Sketch& sketch_of(const Cone& cone) {
  static const Sketch none;
  const auto* polyhedral = cone.shape().as<Polyhedral>();
  return polyhedral != nullptr ? polyhedral->sketch() : none;
}

Gallery gallery_of(const Cones& cones) {
  return {static_cast<Int>(cones.size()),
          [&cones](Int i) -> const Sketch& { return sketch_of(cones[i]); },
          [&cones](Int i) { return cones[i]; }};
}

Answers search(const std::vector<Query>& queries, const Gallery& gallery, Question question,
               const Request& request) {
  require_valid(request.options);
  require_exponent(question.rule.r);
  question.rule.tol = request.options.tol;
  for (const Query& query : queries) {
    if (question.rule.reduction) with_generators(query.cone, "a query");
    // Values that other searches have found cannot be ranked among bounds.
    question.wants_values |= !query.known.empty();
  }
  question.wants_values |= question.rule.reduction.has_value();
  Answers answers;
  Search search(gallery, question, request);
  const auto count = static_cast<Int>(queries.size());
  auto polled = Clock::now();
  for (Int first = 0, last = 0; first < count; first = last) {
    for (Int pairs = 0; last < count && pairs < kPairsABlock; ++last) {
      if (last - first == kQueriesAThread * request.options.threads) break;
      const std::optional<Indices>& among = queries[last].among;
      pairs += among ? static_cast<Int>(among->size()) : gallery.size;
    }
    search.answer(&queries[first], last - first, answers);
    if (Clock::now() - polled < kPollInterval) continue;  // short blocks never poll themselves
    search.poll();
    polled = Clock::now();
  }
  return answers;
}

}  // namespace conedist::detail
