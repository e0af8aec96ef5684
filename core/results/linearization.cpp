// A search for an order in which the operations on a key could have taken effect. It remembers the states that
// it has tried, and lets an operation take effect only when the next one to finish, the goal, needs that. Both
// come from Lowe, "Testing for linearizability" (2017).
//
// Any order falls into runs: a write, and the swaps and reads up to the next write. A run is placed when the
// first of its operations becomes the goal. It then either goes at the end, or is hidden just before the latest
// write, where it leaves no trace. So the search never tries the orders of writes that overlap.
//
// A value that is still to be seen is never given up unless something can bring it back. Where no value is
// written twice, that leaves no choice, and the time is near linear. In general the problem is NP-complete: see
// Gibbons and Korach, "Testing shared memories" (1997).
#include "core/results/linearization.hpp"

#include <amphi/random.hpp>

#include <tsl/robin_set.h>

#include <algorithm>

#include "core/results/open_operations.hpp"

namespace amphi::detail {
namespace {

using Operation = RegisterOperation;

/// 128 bits, so that no two states of a search share one by chance.
struct Digest {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  Digest with(std::uint64_t number) const { return {Random(low).fork(number)(), Random(high).fork(~number)()}; }
  Digest operator^(const Digest& other) const { return {low ^ other.low, high ^ other.high}; }
  bool operator==(const Digest&) const = default;

  struct Hash {
    std::size_t operator()(const Digest& digest) const { return static_cast<std::size_t>(digest.low); }
  };
};

struct State {
  Digest digest() const {
    const std::uint64_t shown = shown_value ? *shown_value + std::uint64_t{1} : 0;
    return done.with(std::uint64_t{goal} << 32 | value)
        .with(shown << 32 | may_hide)
        .with(is_in_new_run ? 1 : 0);
  }

  Digest done;               ///< Of the set of operations that have taken effect.
  OperationId started = 0;   ///< All before this one have.
  OperationId may_hide = 0;  ///< All before this one had started by the latest write that is not hidden.
  std::uint32_t goal = 0;    ///< In the order in which they finished.
  ValueId value = 0;
  std::optional<ValueId> shown_value;  ///< Set during a hidden run, to what the key holds afterwards.
  bool is_in_new_run = false;          ///< Whether a run has been begun for the goal, and has not reached it.
};

struct Move {
  enum class Kind : std::uint8_t { end_hidden_run, swap, write, hidden_write };

  Kind kind;
  OperationId operation = 0;
};

/// What the operations that have not taken effect have to do with one value.
struct ValueUse {
  int needs = 0;    ///< Finished ones that saw it.
  int may_see = 0;  ///< Those, and unfinished swaps that expect it.
  int sources = 0;
  std::uint64_t last_walk = 0;  ///< The latest walk along the swaps that has met it.
};

std::vector<OperationId> in_order_of_finishing(std::span<const Operation> operations) {
  std::vector<OperationId> finished;
  for (OperationId id = 0; id < operations.size(); ++id) {
    if (operations[id].is_finished()) finished.push_back(id);
  }
  std::ranges::sort(finished, {}, [&](OperationId id) { return std::pair(operations[id].end, id); });
  return finished;
}

class Search {
 public:
  Search(const RegisterHistory& history, std::int64_t& steps_left)
      : operations_(history.operations),
        goals_(in_order_of_finishing(operations_)),
        steps_left_(steps_left),
        open_(operations_, steps_left),
        is_done_(operations_.size()),
        uses_(history.values) {
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (!says_nothing(id)) count(id, 1);
      if (operations_[id].is_finished() && !operations_[id].is_write())
        sightings_.emplace_back(operations_[id].before, id);
    }
    std::ranges::sort(sightings_);
  }

  Verdict run() {
    for (ValueId value = 0; value < uses_.size(); ++value) {
      if (is_lost(value)) return Verdict::not_linearizable;
    }
    while (find_next_goal()) {
      if (steps_left_ < 0) return Verdict::undecided;
      list_moves();
      if (moves_.size() == 1 && make(moves_.front())) continue;
      if (moves_.size() > 1 && tried_.insert(state_.digest()).second) {
        for (auto move = moves_.rbegin(); move != moves_.rend(); ++move)
          choices_.push_back({state_, changes_.size(), *move});
      }
      if (!make_next_choice()) return Verdict::not_linearizable;
    }
    return Verdict::linearizable;
  }

  /// The finished operations, this many to each side of the last that was ever the goal.
  std::span<const OperationId> around_furthest_goal(std::size_t radius) const {
    const std::size_t first = furthest_goal_ - std::min<std::size_t>(radius, furthest_goal_);
    return std::span(goals_).first(std::min(furthest_goal_ + radius, goals_.size())).subspan(first);
  }

 private:
  /// A move that is yet to be tried.
  struct Choice {
    State state;
    std::size_t changes;
    Move move;
  };

  /// An operation has started, or has taken effect.
  struct Change {
    OperationId operation;
    bool is_start;
  };

  bool says_nothing(OperationId id) const {
    return operations_[id].is_read() && !operations_[id].is_finished();
  }
  OperationId goal() const { return goals_[state_.goal]; }
  OperationId visible() const { return state_.shown_value ? state_.may_hide : state_.started; }

  bool is_lost(ValueId value) const {
    return uses_[value].needs > 0 && uses_[value].sources == 0 && value != state_.value &&
           value != state_.shown_value;
  }

  void count(OperationId id, int change) {
    const Operation& operation = operations_[id];
    if (!operation.is_read()) uses_[operation.after].sources += change;
    if (operation.is_write()) return;
    uses_[operation.before].may_see += change;
    if (operation.is_finished()) uses_[operation.before].needs += change;
  }

  void take_effect(OperationId id) {
    open_.erase(id);
    is_done_[id] = true;
    count(id, -1);
    state_.done = state_.done ^ Digest().with(id);
    changes_.push_back({id, false});
  }

  /// A read changes nothing, so it loses nothing by taking effect as soon as it can.
  void serve_reads() {
    for (auto read = open_.first_read(state_.value); read && *read < visible();
         read = open_.first_read(state_.value))
      take_effect(*read);
  }

  /// False if all finished operations have taken effect.
  bool find_next_goal() {
    for (; state_.goal < goals_.size(); ++state_.goal) {
      furthest_goal_ = std::max(furthest_goal_, state_.goal);
      if (!is_done_[goal()]) start_until(operations_[goal()].end);
      if (!is_done_[goal()]) return true;
      state_.is_in_new_run = false;
      if (state_.shown_value) return true;
    }
    return false;
  }

  void start_until(OperationId end) {
    if (state_.started == end) return;
    for (; state_.started < end; ++state_.started) {
      if (says_nothing(state_.started)) continue;
      open_.insert(state_.started);
      changes_.push_back({state_.started, true});
    }
    serve_reads();
  }

  /// False if that loses a value.
  bool make(const Move& move) {
    const ValueId before = state_.value;
    if (move.kind == Move::Kind::end_hidden_run) {
      state_.value = *std::exchange(state_.shown_value, std::nullopt);
      return !is_lost(before);
    }
    if (move.kind == Move::Kind::write) state_.may_hide = state_.started;
    if (move.kind == Move::Kind::hidden_write) state_.shown_value = before;
    state_.is_in_new_run |= move.kind != Move::Kind::swap;
    state_.value = operations_[move.operation].after;
    take_effect(move.operation);
    serve_reads();
    return !is_lost(before);
  }

  bool make_next_choice() {
    while (!choices_.empty()) {
      const Choice choice = choices_.back();
      choices_.pop_back();
      for (; changes_.size() > choice.changes; changes_.pop_back()) undo(changes_.back());
      state_ = choice.state;
      if (make(choice.move)) return true;
    }
    return false;
  }

  void undo(const Change& change) {
    if (change.is_start) {
      open_.erase(change.operation);
      return;
    }
    open_.insert(change.operation);
    is_done_[change.operation] = false;
    count(change.operation, 1);
  }

  /// The most promising come first. An unfinished operation is used last, since it may be needed at any time.
  void list_moves() {
    moves_.clear();
    if (!state_.is_in_new_run) add_swaps_that_serve_others();
    if (is_done_[goal()]) {
      moves_.push_back({Move::Kind::end_hidden_run});
    } else if (operations_[goal()].is_write()) {
      add_writes(operations_[goal()].after);
    } else {
      add_ways_to_the_goal();
    }
    std::ranges::stable_partition(moves_, [this](const Move& move) {
      return move.kind == Move::Kind::end_hidden_run || operations_[move.operation].is_finished();
    });
  }

  /// The present run may go on before another takes its place.
  void add_swaps_that_serve_others() {
    open_.for_each_successor(state_.value, [this](ValueId next, OperationId swap) {
      if (operations_[swap].is_finished() || leads_to_a_need(next)) add_swaps(next);
    });
  }

  /// Whether an open operation that finishes needs this value, or one that open swaps make of it.
  bool leads_to_a_need(ValueId from) {
    bool found = false;
    begin_walk(from);
    for (std::size_t next = 0; next < walk_.size() && !found; ++next) {
      found = open_.first_read(walk_[next]).has_value();
      open_.for_each_successor(walk_[next], [&](ValueId value, OperationId swap) {
        found |= operations_[swap].is_finished();
        walk_to(value);
      });
    }
    return found;
  }

  /// Walks back along the open swaps from the value that the goal needs.
  void add_ways_to_the_goal() {
    const Operation& wanted = operations_[goal()];
    if (state_.is_in_new_run && wanted.before == state_.value && goal() < visible()) {
      moves_.push_back({Move::Kind::swap, goal()});
    }
    begin_walk(wanted.before);
    for (std::size_t next = 0; next < walk_.size();) {
      const ValueId value = walk_[next++];
      if (!state_.is_in_new_run) add_writes(value);
      open_.for_each_predecessor(value, [&](ValueId earlier, OperationId /*swap*/) {
        if (state_.is_in_new_run && earlier == state_.value) add_swaps(value);
        walk_to(earlier);
      });
    }
  }

  void begin_walk(ValueId from) {
    ++walks_;
    walk_.clear();
    walk_to(from);
  }

  void walk_to(ValueId value) {
    if (std::exchange(uses_[value].last_walk, walks_) != walks_) walk_.push_back(value);
  }

  /// Of operations that do the same, it is best to use the one that ends first, and to keep one that can hide.
  void add_swaps(ValueId after) {
    const auto older = open_.most_urgent(state_.value, after, 0, state_.may_hide);
    const auto newer = open_.most_urgent(state_.value, after, state_.may_hide, visible());
    if (older && (!newer || operations_[*older].end < operations_[*newer].end))
      moves_.push_back({Move::Kind::swap, *older});
    if (newer) moves_.push_back({Move::Kind::swap, *newer});
  }

  void add_writes(ValueId value) {
    const auto most_urgent = [&](OperationId limit) -> std::optional<OperationId> {
      if (!operations_[goal()].is_write()) return open_.most_urgent(Operation::anything, value, 0, limit);
      return goal() < limit ? std::optional(goal()) : std::nullopt;
    };
    const std::optional<OperationId> write = most_urgent(state_.started);
    if (!write) return;
    moves_.push_back({Move::Kind::write, *write});

    // Hiding a run gains nothing unless the present value is of further use.
    if (uses_[state_.value].may_see == 0 || goal() >= state_.may_hide) return;
    if (const std::optional<OperationId> hidden = most_urgent(state_.may_hide)) {
      const bool is_better = next_sighting(state_.value) < next_sighting(value);
      moves_.insert(moves_.end() - (is_better ? 1 : 0), {Move::Kind::hidden_write, *hidden});
    }
  }

  /// The first operation yet to start that sees the value, if any.
  std::size_t next_sighting(ValueId value) const {
    const auto next = std::ranges::lower_bound(sightings_, std::pair(value, state_.started));
    return next != sightings_.end() && next->first == value ? next->second : operations_.size();
  }

  std::span<const Operation> operations_;
  std::vector<OperationId> goals_;
  std::vector<std::pair<ValueId, OperationId>> sightings_;
  std::int64_t& steps_left_;

  State state_;
  OpenOperations open_;
  std::vector<bool> is_done_;
  std::vector<ValueUse> uses_;
  std::vector<Change> changes_;

  std::vector<Move> moves_;
  std::vector<Choice> choices_;
  tsl::robin_set<Digest, Digest::Hash> tried_;
  std::uint32_t furthest_goal_ = 0;
  std::vector<ValueId> walk_;
  std::uint64_t walks_ = 0;
};

/// A history in which only these operations care what they find, without all that cannot bear on them. It is
/// linearizable if the whole is.
RegisterHistory part_of(const RegisterHistory& whole, std::span<const OperationId> kept) {
  const std::span<const Operation> operations = whole.operations;
  const OperationId first = std::ranges::min(kept);
  const OperationId last = operations[kept.back()].end;
  OperationId overwrites = 0;  // The last change to start of those that were over before the first began.
  for (OperationId id = 0; id < first; ++id) {
    if (!operations[id].is_read() && operations[id].end <= first) overwrites = id;
  }
  RegisterHistory part{std::vector<Operation>(operations.size()), whole.values};
  for (OperationId id = 0; id < last; ++id) {
    if (!operations[id].is_read() && operations[id].end > overwrites)
      part.operations[id] = {Operation::anything, operations[id].after, operations[id].end};
  }
  for (const OperationId id : kept) part.operations[id] = operations[id];
  return part;
}

}  // namespace

Verdict LinearizationJudge::judge(const RegisterHistory& history) {
  steps_left_ = std::max<std::int64_t>(steps_left_, 0) + steps_per_operation * std::ssize(history.operations);
  Search search(history, steps_left_);
  const Verdict verdict = search.run();
  if (verdict != Verdict::undecided) return verdict;

  // The search may have met a plain violation, and then lost itself in the many ways of getting there.
  for (std::size_t radius = 2; radius <= 512 && steps_left_for_parts_ > 0; radius *= 2) {
    const RegisterHistory part = part_of(history, search.around_furthest_goal(radius));
    if (Search(part, steps_left_for_parts_).run() == Verdict::not_linearizable)
      return Verdict::not_linearizable;
  }
  return Verdict::undecided;
}

}  // namespace amphi::detail
