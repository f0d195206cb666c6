// Exact neighbours. Almost every pair needs only a lower bound that exceeds its query's limit,
// which is the radius or the k-th least value so far. Bounds come in stages of rising cost:
//
//   1. a probe: the angle from one generator, which is enough among narrow cones;
//   2. a rough ascent that stops at the limit, for all that the probe leaves;
//   3. for each query, the candidate with the least bound is refined next: by a rough ascent to its
//   end,
//      by one from several starts, and at last by the exact value.
//
// Which pairs get their exact value may depend on the threads, but those within the limits all do.
#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <utility>

#include "base/blocked.hpp"
#include "base/parallel.hpp"
#include "batch/batch.hpp"
#include "batch/far_witness.hpp"
#include "batch/generator_angles.hpp"
#include "conedist/error.hpp"
#include "solve/dispatch.hpp"
#include "solve/explain.hpp"

namespace conedist::detail {
namespace {

/// The rows of a group of candidates stay in the second-level cache while the queries pass.
constexpr Int kCandidateRows = 192;
constexpr Int kThoroughStarts = 6;
/// So few candidates are each a task of their own, to keep the threads busy.
constexpr Int kFewCandidates = 64;

enum class Stage : std::uint8_t { probed, stopped, settled, thorough, taken, exact };

/// The least few of some values, of which the largest is a limit.
class Least {
 public:
  Least(const double* known, Int count, Int room, double radius)
      : values_(known, known + count), radius_(radius) {
    values_.resize(room, kInfinity);
  }

  [[nodiscard]] double limit() const { return values_.empty() ? radius_ : values_.back(); }
  void add(double value) {
    if (values_.empty() || !(value < values_.back())) return;
    values_.pop_back();
    values_.insert(std::upper_bound(values_.begin(), values_.end(), value), value);
  }

 private:
  std::vector<double> values_;
  double radius_;
};

struct Query {
  Least values;
  /// Of settled bounds too, which are nearly values. Stage 2 aims at a somewhat later rank of
  /// these, since the limit itself falls only in stage 3.
  Least estimates;
  std::vector<std::pair<double, Int>> waiting{};  // a heap of bounds, and places in the tile

  [[nodiscard]] double aim() const { return std::min(values.limit(), estimates.limit()); }
};

/// An entry is a pair (i, j), numbered by rows. Generator angles are not symmetric, so there the
/// entries from y to x follow those from x to y.
class NeighbourSearch {
 public:
  NeighbourSearch(const Cones& x, const Cones& y, const Neighbourhood& wanted,
                  const Request& request)
      : wanted_(wanted),
        request_(request),
        options_(request.options),
        x_(x),
        y_(y),
        within_(&x == &y),
        both_ways_(within_ || wanted.both_ways),
        columns_(static_cast<Int>(y.size())),
        size_(static_cast<Int>(x.size()) * columns_),
        bounds_(wanted.reduction && both_ways_ ? 2 * size_ : size_, 0),
        stages_(bounds_.size(), Stage::probed) {
    const auto count = static_cast<Int>(x.size()) + (wanted.both_ways && !within_ ? columns_ : 0);
    const Int k = wanted.k;
    if (static_cast<Int>(wanted.known.size()) != count * k) {
      fail(ErrorCode::invalid_argument, "expected k known values for each query");
    }
    for (Int at = 0; at < count; ++at) {
      const double* known = wanted.known.data() + at * k;
      queries_.push_back(
          {{known, k, k, wanted.radius}, {known, k, k > 0 ? k + k / 4 + 1 : 0, wanted.radius}});
    }
    for (int worker = 0; worker < std::min<Int>(options_.threads, 2 * size_); ++worker) {
      workspaces_.push_back(
          {{wanted.r, options_.tol}, GeneratorAngles(wanted.reduction.value_or(Reduction::mean))});
    }
  }

  std::vector<Neighbour> run() && {
    from_ = wanted_.reduction ? x_ : reduced_cones(x_, options_);
    to_ = within_ ? from_ : wanted_.reduction ? y_ : reduced_cones(y_, options_);
    if (!wanted_.reduction) probe();
    if (wanted_.reduction || descends_) bound_all();
    refine_best_first();
    const auto beyond = [&](const Neighbour& found) {
      return !(found.value.lower <= queries_[found.query].values.limit());
    };
    found_.erase(std::remove_if(found_.begin(), found_.end(), beyond), found_.end());
    return std::move(found_);
  }

 private:
  struct Workspace {
    FarWitness witness;
    GeneratorAngles angles;
    Grid<float> products{};
    std::vector<const float*> rows{};
  };

  /// Only then is a value sure to be within `tol` of any witness.
  [[nodiscard]] bool proves() const {
    return options_.method == Method::automatic || options_.method == Method::global;
  }
  [[nodiscard]] Int row_of(Int entry) const { return entry % size_ / columns_; }
  [[nodiscard]] Int column_of(Int entry) const { return entry % columns_; }
  [[nodiscard]] Int column_query(Int j) const {
    return within_ ? j : static_cast<Int>(x_.size()) + j;
  }
  [[nodiscard]] bool exists(Int i, Int j) const { return !within_ || i < j; }

  /// Calls visit(query, the other cone) for the one or two queries that an entry belongs to.
  template <class Visit>
  void for_queries(Int entry, Visit visit) const {
    const Int i = row_of(entry);
    const Int j = column_of(entry);
    if (entry < size_) visit(i, j);
    if (wanted_.reduction ? entry >= size_ : both_ways_) visit(column_query(j), i);
  }

  double limit_of(Int entry, bool aim) {
    const std::scoped_lock lock(mutex_);
    double limit = 0;
    for_queries(entry, [&](Int query, Int) {
      limit = std::max(limit, aim ? queries_[query].aim() : queries_[query].values.limit());
    });
    return limit;
  }

  void in_parallel(std::size_t count, const std::function<void(Int, Workspace&)>& body) {
    const auto poll = [&] {
      if (options_.poll) options_.poll(finished_);
    };
    parallel_for(static_cast<Int>(count), static_cast<int>(workspaces_.size()), poll,
                 [&](Int task, int worker) { body(task, workspaces_[worker]); });
  }

  static const Polyhedral* framed(const Cone& cone) {
    const auto* polyhedral = cone.shape().as<Polyhedral>();
    const bool has_frame = polyhedral != nullptr && polyhedral->has_gram_at_once() &&
                           polyhedral->gram_cone() != nullptr;
    return has_frame ? polyhedral : nullptr;
  }

  void record(Int entry, const Bounds& value) {
    const std::scoped_lock lock(mutex_);
    for_queries(entry, [&](Int query, Int other) {
      if (value.lower <= queries_[query].values.limit()) found_.push_back({query, other, value});
      queries_[query].values.add(value.lower);
    });
    stages_[entry] = Stage::exact;
  }

  // Stage 1. The k most promising pairs of narrow cones then give the first limits. If the screen
  // settles most of them, values are as cheap as descents, and take their place.
  void probe() {
    const bool all = !proves();
    const Matrix forward = probe_angles(from_, to_, all, options_);
    const Matrix backward = within_ ? forward : probe_angles(to_, from_, all, options_);
    for (Int entry = 0; entry < size_; ++entry) {
      const double there = forward.data()[entry];
      const double back = backward(column_of(entry), row_of(entry));
      if (there > 0 || back > 0)
        bounds_[entry] = workspaces_[0].witness.least_distance(there, back);
    }
    descends_ = !all;
    if (all || wanted_.k == 0) return;
    list_waiting();
    Indices first;
    for (Query& query : queries_) {
      for (Int rank = 0; rank < wanted_.k && !query.waiting.empty(); ++rank) {
        const Int entry = pop(query).second;
        if (!(bounds_[entry] > 0)) break;
        if (std::exchange(stages_[entry], Stage::taken) != Stage::taken) first.push_back(entry);
      }
    }
    std::atomic<std::size_t> screened{0};
    in_parallel(first.size(), [&](Int task, Workspace& workspace) {
      const Int entry = first[task];
      stages_[entry] = Stage::probed;
      ConePair pair(from_[row_of(entry)].shape(), to_[column_of(entry)].shape());
      if (const auto value = pair.screened_distance(wanted_.r, request_)) {
        ++screened;
        record(entry, *value);
      } else {
        descend_alone(entry, 1, limit_of(entry, true), workspace);
      }
    });
    descends_ = 2 * screened <= first.size();
  }

  void climb(Int entry, Products<float> products, Int starts, double enough, Workspace& workspace) {
    const auto [distance, settled] = workspace.witness.search(
        *framed(from_[row_of(entry)]), *framed(to_[column_of(entry)]), products, starts, enough);
    bounds_[entry] = std::max(bounds_[entry], distance);
    stages_[entry] = starts > 1 ? Stage::thorough : settled ? Stage::settled : Stage::stopped;
    if (!settled || starts > 1) return;
    const std::scoped_lock lock(mutex_);
    for_queries(entry, [&](Int query, Int) { queries_[query].estimates.add(bounds_[entry]); });
  }

  /// The products of P's rows with those in the workspace.
  static Products<float> multiply(const Polyhedral& p, Workspace& workspace) {
    std::vector<const float*>& rows = workspace.rows;
    const auto count = static_cast<Int>(rows.size());
    p.list_rows(rows);
    cross_in_bands(rows.data(), count, &rows[count], p.count(), p.dim(), false, workspace.products);
    return {workspace.products.data(), 1, workspace.products.stride()};
  }

  /// Returns false if a cone has no frame for it.
  bool descend_alone(Int entry, Int starts, double enough, Workspace& workspace) {
    const Polyhedral* p = framed(from_[row_of(entry)]);
    const Polyhedral* q = framed(to_[column_of(entry)]);
    if (p == nullptr || q == nullptr) return false;
    workspace.rows.clear();
    q->list_rows(workspace.rows);
    climb(entry, multiply(*p, workspace), starts, enough, workspace);
    return true;
  }

  // Stage 2, with one product for a cone of x and what is left of a group of y.
  void bound_group(const Group& group, Workspace& workspace) {
    std::vector<Group::Member> left;
    for (Int i = 0; i < static_cast<Int>(x_.size()); ++i) {
      left.clear();
      workspace.rows.clear();
      for (const auto& [j, first_row, q] : group.members) {
        const Int entry = i * columns_ + j;
        if (!exists(i, j)) continue;
        finished_.fetch_add(both_ways_ ? 2 : 1, std::memory_order_relaxed);
        if (stages_[entry] != Stage::probed || bounds_[entry] > limit_of(entry, true)) continue;
        if (framed(from_[i]) == nullptr || framed(to_[j]) == nullptr) continue;
        left.push_back({j, static_cast<Int>(workspace.rows.size()), q});
        q->list_rows(workspace.rows);
      }
      if (left.empty()) continue;
      const Polyhedral& p = *framed(from_[i]);
      const Products<float> all = multiply(p, workspace);
      for (const auto& [j, first_row, q] : left) {
        const Int entry = i * columns_ + j;
        const Products<float> products{all.data + first_row * all.q_step, 1, all.q_step};
        if (const auto reduction = wanted_.reduction) {
          FarWitness& witness = workspace.witness;
          bounds_[entry] = witness.least_generator_angle(p, *q, products, *reduction);
          if (!both_ways_) continue;
          bounds_[size_ + entry] =
              witness.least_generator_angle(*q, p, products.reversed(), *reduction);
        } else {
          climb(entry, products, 1, limit_of(entry, true), workspace);
        }
      }
    }
  }

  void bound_all() {
    const std::vector<Group> groups =
        groups_of(to_, options_.threads > 1 && columns_ < kFewCandidates ? 1 : kCandidateRows);
    in_parallel(groups.size(),
                [&](Int task, Workspace& workspace) { bound_group(groups[task], workspace); });
  }

  void list_waiting() {
    for (Query& query : queries_) query.waiting.clear();
    for (Int entry = 0; entry < static_cast<Int>(bounds_.size()); ++entry) {
      if (!exists(row_of(entry), column_of(entry)) || stages_[entry] == Stage::exact) continue;
      for_queries(entry, [&](Int number, Int) {
        Query& query = queries_[number];
        if (bounds_[entry] <= query.values.limit())
          query.waiting.emplace_back(bounds_[entry], entry);
      });
    }
    for (Query& query : queries_) {
      std::make_heap(query.waiting.begin(), query.waiting.end(), std::greater<>());
    }
  }

  static std::pair<double, Int> pop(Query& query) {
    std::pop_heap(query.waiting.begin(), query.waiting.end(), std::greater<>());
    const auto least = query.waiting.back();
    query.waiting.pop_back();
    return least;
  }

  static void push(Query& query, double bound, Int entry) {
    query.waiting.emplace_back(bound, entry);
    std::push_heap(query.waiting.begin(), query.waiting.end(), std::greater<>());
  }

  void refine(Int entry, Stage stage, Workspace& workspace) {
    const Shape& p = x_[row_of(entry)].shape();
    const Shape& q = y_[column_of(entry)].shape();
    if (wanted_.reduction) {
      const Shape& from = entry < size_ ? p : q;
      const double angle = workspace.angles.between(*from.as<Polyhedral>(), entry < size_ ? q : p);
      return record(entry, {angle, angle, 0});
    }
    if (descends_ && stage < Stage::thorough) {
      const Int starts = stage < Stage::settled ? 1 : kThoroughStarts;
      if (descend_alone(entry, starts, limit_of(entry, false), workspace)) return;
    }
    record(entry, ConePair(p, q).distance(wanted_.r, request_));
  }

  // Stage 3, in rounds in which every open query refines enough entries to keep the threads busy.
  void refine_best_first() {
    list_waiting();
    std::vector<std::pair<Int, Stage>> round;
    Indices held;
    for (std::size_t open = queries_.size(); open > 0;) {
      const std::size_t width = (workspaces_.size() + open - 1) / open;
      round.clear();
      open = 0;
      for (Query& query : queries_) {
        held.clear();
        while (held.size() < width && !query.waiting.empty() &&
               query.waiting.front().first <= query.values.limit()) {
          const auto [bound, entry] = pop(query);
          if (stages_[entry] == Stage::exact) continue;
          if (bounds_[entry] > bound) {
            push(query, bounds_[entry], entry);
            continue;
          }
          held.push_back(entry);
          const Stage stage = std::exchange(stages_[entry], Stage::taken);
          if (stage != Stage::taken) round.emplace_back(entry, stage);
        }
        for (const Int entry : held) push(query, bounds_[entry], entry);
        open += held.empty() ? 0 : 1;
      }
      in_parallel(round.size(), [&](Int task, Workspace& workspace) {
        refine(round[task].first, round[task].second, workspace);
      });
      if (options_.poll) options_.poll(finished_);
    }
  }

  const Neighbourhood& wanted_;
  const Request& request_;
  const Options& options_;
  const Cones& x_;
  const Cones& y_;
  bool within_, both_ways_;
  bool descends_ = false;
  Int columns_, size_;
  Cones from_, to_;  // the cones that the bounds are taken on
  std::vector<double> bounds_;
  std::vector<Stage> stages_;
  std::vector<Query> queries_;
  std::vector<Workspace> workspaces_;
  std::vector<Neighbour> found_;
  std::mutex mutex_;  // for the queries' limits, and for what is found
  std::atomic<std::size_t> finished_{0};
};

}  // namespace

std::vector<Neighbour> neighbours(const Cones& x, const Cones& y, const Neighbourhood& wanted,
                                  const Request& request) {
  require_batch(x, y, request.options);
  require_exponent(wanted.r);
  if (x.empty() || y.empty()) return {};
  for (std::size_t i = 0; wanted.reduction && i < x.size(); ++i) with_generators(x[i], "a query");
  for (std::size_t j = 0; wanted.reduction && wanted.both_ways && j < y.size(); ++j) {
    with_generators(y[j], "a query");
  }
  return NeighbourSearch(x, y, wanted, request).run();
}

}  // namespace conedist::detail
