// The operations on a key that have started and have not yet taken effect, found by their values.
#pragma once

#include <optional>
#include <set>
#include <span>

#include "core/results/register_history.hpp"

namespace amphi::detail {

/// An operation's place in the order in which they started.
using OperationId = std::uint32_t;

class OpenOperations {
 public:
  /// Each operation that is touched or looked at takes one from `steps_left`.
  OpenOperations(std::span<const RegisterOperation> operations, std::int64_t& steps_left)
      : operations_(operations), steps_left_(steps_left) {}

  void insert(OperationId id) {
    for_each_entry(id, [this](const Entry& entry) { entries_.insert(entry); });
  }
  void erase(OperationId id) {
    for_each_entry(id, [this](const Entry& entry) { entries_.erase(entry); });
  }

  /// The read of this value that started first.
  std::optional<OperationId> first_read(ValueId value) const {
    const auto entry = entries_.lower_bound({List::reads, value});
    return is_in(entry, List::reads, value) ? std::optional(entry->id) : std::nullopt;
  }

  /// Of the writes or swaps between these values with an id in [from, to), the one that ends first.
  std::optional<OperationId> most_urgent(ValueId before, ValueId after, OperationId from,
                                         OperationId to) const {
    for (auto entry = entries_.lower_bound({List::by_before, before, after});
         is_in(entry, List::by_before, before) && entry->other == after; ++entry) {
      if (from <= entry->id && entry->id < to) return entry->id;
    }
    return std::nullopt;
  }

  /// Calls `visit` with each value that a swap turns this one into, and with the first such swap to end.
  template <class Visit>
  void for_each_successor(ValueId value, const Visit& visit) const {
    for_each_neighbour(List::by_before, value, visit);
  }
  /// The same for each value that a swap turns into this one.
  template <class Visit>
  void for_each_predecessor(ValueId value, const Visit& visit) const {
    for_each_neighbour(List::by_after, value, visit);
  }

 private:
  enum class List : std::uint8_t { reads, by_before, by_after };

  struct Entry {
    List list;
    ValueId value;
    ValueId other = 0;
    std::uint32_t end = 0;
    OperationId id = 0;

    friend auto operator<=>(const Entry&, const Entry&) = default;
  };
  using Entries = std::set<Entry>;

  template <class Visit>
  void for_each_entry(OperationId id, const Visit& visit) {
    --steps_left_;
    const auto& [before, after, end] = operations_[id];
    if (operations_[id].is_read()) {
      visit({.list = List::reads, .value = before, .id = id});
      return;
    }
    visit({List::by_before, before, after, end, id});
    if (!operations_[id].is_write()) visit({List::by_after, after, before, end, id});
  }

  template <class Visit>
  void for_each_neighbour(List list, ValueId value, const Visit& visit) const {
    for (auto entry = entries_.lower_bound({list, value}); is_in(entry, list, value);
         entry = entries_.lower_bound({list, value, entry->other + 1})) {
      visit(entry->other, entry->id);
    }
  }

  bool is_in(Entries::const_iterator entry, List list, ValueId value) const {
    --steps_left_;
    return entry != entries_.end() && entry->list == list && entry->value == value;
  }

  std::span<const RegisterOperation> operations_;
  std::int64_t& steps_left_;
  Entries entries_;
};

}  // namespace amphi::detail
