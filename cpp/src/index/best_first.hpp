// The candidates of one query. The one with the least bound is refined next, until all that are
// left lie beyond the limit: the radius, or the k-th least value so far.
//
// Several threads may work on it. Which pairs get their value may depend on them, but those within
// the limit all do, and a value depends on its two cones alone.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <unordered_map>
#include <utility>
#include <vector>

#include "index/least.hpp"
#include "index/stages.hpp"

namespace conedist::detail {

class BestFirst {
 public:
  BestFirst(const Query& query, const Gallery& gallery, const Question& question);

  [[nodiscard]] Int size() const { return static_cast<Int>(candidates_.size()); }
  /// Gives some candidates their first bounds. All must have them before `refine`.
  void scan(Int first, Int last, Stages& stages);
  /// Works until the neighbours are known, or what is left is with other threads.
  void refine(Stages& stages);

  /// If no values are wanted, `refine` ranks by bounds. These are then the candidates whose place
  /// is still in doubt, each with a target that its value has to stay within.
  std::vector<std::pair<Int, double>> doubtful();
  void confirm(Int number, double target, Stages& stages);
  /// Makes ready for `refine` again, since a bound may have risen.
  void reopen();

  std::vector<Neighbour> neighbours();
  void count_stages(StageCounts& counts) const;

 private:
  using Entry = std::pair<double, Int>;  // a bound, and the number of its candidate

  [[nodiscard]] Int position_of(Int number) const {
    return query_.among ? (*query_.among)[number] : number;
  }
  [[nodiscard]] Least no_values() const;
  void list_waiting();
  std::optional<Entry> take(std::unique_lock<std::mutex>& lock);
  void give_back(Entry taken, const std::optional<Bounds>& value);
  [[nodiscard]] bool seems_sure(double bound) const;
  Cone cone_of(Int number);

  const Query& query_;
  const Gallery& gallery_;
  const Question& question_;
  std::vector<Candidate> candidates_;
  std::vector<Entry> waiting_;  // after `list_waiting` a heap

  std::mutex mutex_;  // for all below, and for `waiting_` once it is a heap
  std::condition_variable given_back_;
  bool listed_ = false;
  std::vector<Entry> taken_, found_;
  std::unordered_map<Int, Bounds> values_;  // a bracket, for a candidate that is not done
  std::unordered_map<Int, Cone> cones_;
  Least least_values_;
  /// The limit falls late. Until then, the k-th least bound of a stage tells which candidates can
  /// wait for the rest of it.
  Least least_scanned_, least_witnessed_, least_climbed_;
  std::atomic<double> scan_aim_;
};

}  // namespace conedist::detail
