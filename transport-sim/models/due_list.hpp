#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

namespace amphi::sim {

/// At most one time for each id, earliest first; equal times go by rank. A 4-ary heap that knows where ids are.
class DueList {
 public:
  static constexpr double none = std::numeric_limits<double>::infinity();

  bool empty() const { return heap_.empty(); }
  double first_time() const { return heap_.empty() ? none : heap_.front().time; }
  std::uint32_t first_id() const { return heap_.front().id; }

  /// A time of `none` removes the id.
  void set(std::uint32_t id, double time) { set(id, time, id); }
  void set(std::uint32_t id, double time, std::uint32_t rank) {
    if (time == none) {
      remove(id);
      return;
    }
    if (id >= positions_.size()) positions_.resize(id + 1, absent);
    if (positions_[id] == absent) {
      heap_.emplace_back();
      rise(heap_.size() - 1, {time, id, rank});
    } else {
      replace(positions_[id], {time, id, rank});
    }
  }

  void remove(std::uint32_t id) {
    if (id >= positions_.size() || positions_[id] == absent) return;
    const std::size_t hole = positions_[id];
    positions_[id] = absent;
    const Entry last = heap_.back();
    heap_.pop_back();
    if (hole < heap_.size()) replace(hole, last);
  }

 private:
  static constexpr std::uint32_t absent = ~std::uint32_t{0};
  static constexpr std::size_t arity = 4;

  struct Entry {
    double time;
    std::uint32_t id;
    std::uint32_t rank;

    bool operator<(const Entry& other) const {
      return time != other.time ? time < other.time : rank < other.rank;
    }
  };

  void put(std::size_t position, const Entry& entry) {
    heap_[position] = entry;
    positions_[entry.id] = static_cast<std::uint32_t>(position);
  }

  void replace(std::size_t position, const Entry& entry) {
    entry < heap_[position] ? rise(position, entry) : sink(position, entry);
  }

  void rise(std::size_t position, const Entry& entry) {
    while (position > 0 && entry < heap_[(position - 1) / arity]) {
      put(position, heap_[(position - 1) / arity]);
      position = (position - 1) / arity;
    }
    put(position, entry);
  }

  void sink(std::size_t position, const Entry& entry) {
    for (std::size_t first = arity * position + 1; first < heap_.size(); first = arity * position + 1) {
      const Entry* least =
          std::min_element(&heap_[first], heap_.data() + std::min(first + arity, heap_.size()));
      if (!(*least < entry)) break;
      const auto child = static_cast<std::size_t>(least - heap_.data());
      put(position, *least);
      position = child;
    }
    put(position, entry);
  }

  std::vector<Entry> heap_;
  std::vector<std::uint32_t> positions_;
};

}  // namespace amphi::sim
