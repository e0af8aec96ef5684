// The monitor for linearizability. It sorts the announced operations by key and has each key judged by itself,
// which is enough: see Herlihy and Wing, "Linearizability: a correctness condition for concurrent objects"
// (1990).
#include <amphi/linearizable.hpp>

#include <map>
#include <unordered_map>

#include "core/results/linearization.hpp"
#include "core/results/monitor_run.hpp"
#include "core/support/text.hpp"

namespace amphi::kv {
namespace {

using detail::RegisterOperation;
using detail::ValueId;

/// Builds the history of one key.
class Key {
 public:
  /// Returns the operation's place in the history.
  template <class Event>
  std::size_t start(const Event& event) {
    history_.operations.push_back(operation_of(event));
    return history_.operations.size() - 1;
  }

  void finish(std::size_t place, const Value& found) {
    RegisterOperation& operation = history_.operations[place];
    operation.end = static_cast<std::uint32_t>(history_.operations.size());
    if (operation.is_write()) return;
    const ValueId seen = id_of(found);
    if (seen != operation.before) operation.before = operation.after = seen;
  }

  const detail::RegisterHistory& history() const { return history_; }

 private:
  static RegisterOperation operation_of(const Read& /*read*/) { return {}; }
  RegisterOperation operation_of(const Write& write) {
    return {RegisterOperation::anything, id_of(write.value)};
  }
  RegisterOperation operation_of(const Swap& swap) { return {id_of(swap.expected), id_of(swap.value)}; }

  ValueId id_of(const Value& value) {
    if (!value) return 0;
    const auto [entry, is_new] = ids_.try_emplace(*value, history_.values);
    if (is_new) ++history_.values;
    return entry->second;
  }

  detail::RegisterHistory history_;
  std::unordered_map<std::string, ValueId> ids_;
};

std::map<std::string, Key> keys_in(Monitor& monitor) {
  std::map<std::string, Key> keys;
  std::map<Address, std::pair<Key*, std::size_t>> under_way;
  for (const auto& announced : monitor.events<Read, Write, Swap, Done>()) {
    const auto note = [&]<class Event>(const Event& event) {
      if constexpr (std::is_same_v<Event, Done>) {
        const auto started = under_way.extract(announced.from);
        monitor.expect(!started.empty(), "{} announced Done with no operation under way", announced.from);
        started.mapped().first->finish(started.mapped().second, event.found);
      } else {
        Key& key = keys[event.key];
        under_way[announced.from] = {&key, key.start(event)};
      }
    };
    std::visit(note, announced.event);
  }
  return keys;
}

}  // namespace

void linearizable(Monitor& monitor) {
  detail::LinearizationJudge judge;
  for (const auto& [name, key] : keys_in(monitor)) {
    const detail::Verdict verdict = judge.judge(key.history());
    if (verdict == detail::Verdict::linearizable) continue;
    monitor.expect(verdict == detail::Verdict::undecided, "the operations on the key {} are not linearizable",
                   detail::in_quotes(name));
    detail::MonitorRun::of(monitor).meet_bound("the limit on the search for a linearization of the key " +
                                               detail::in_quotes(name));
  }
}

}  // namespace amphi::kv
