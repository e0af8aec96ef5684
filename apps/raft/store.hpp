// The replicated state machine: a key-value store to which committed commands are applied.
//
// Sessions make a command count once, as in section 6.3 of Ongaro, "Consensus: Bridging Theory and Practice",
// Stanford University, 2014.
#pragma once

#include "raft/messages.hpp"

namespace raft {

class Store {
 public:
  Value apply(const Command& command) {
    if (command.action == Action::read) return read(command.key);
    if (command.action == Action::none || is_repeat(command)) return std::nullopt;
    preserve(command.key);
    command.action == Action::erase ? erase(command.key) : write(command.key, command.value);
    return std::nullopt;
  }

  Value read(const std::string& key) const {
    const auto found = values_.find(key);
    return found != values_.end() ? Value(found->second) : std::nullopt;
  }

  std::size_t keys() const { return values_.size(); }
  std::size_t bytes() const { return bytes_; }

  /// Begins a copy of the store as it is at this moment. Commands may be applied between its chunks.
  void begin_copy() { copy_ = {.sessions = sessions_}; }
  void abandon_copy() { copy_.reset(); }
  bool is_copying() const { return copy_.has_value(); }

  /// It ends with the value that reaches `max_bytes`.
  Chunk copy_chunk(std::size_t max_bytes) {
    Chunk chunk{.sessions = std::exchange(copy_->sessions, {})};
    std::size_t chunk_bytes = 0;
    const auto add = [&](KeyValue pair) {
      chunk_bytes += bytes_of(pair.first, pair.second);
      chunk.values.push_back(std::move(pair));
    };
    auto& originals = copy_->originals;
    for (; !originals.empty() && chunk_bytes < max_bytes; originals.pop_back())
      add(std::move(originals.back()));
    auto next = values_.lower_bound(copy_->next_key);
    for (; next != values_.end() && chunk_bytes < max_bytes; ++next) {
      if (!copy_->changed.contains(next->first)) add(*next);
    }
    if (next != values_.end()) {
      copy_->next_key = next->first;
    } else if (originals.empty()) {
      copy_.reset();
    }
    return chunk;
  }

  void restore(Chunk chunk) {
    for (auto& [key, value] : chunk.values) write(key, std::move(value));
    sessions_.merge(chunk.sessions);
  }

 private:
  using KeyValue = std::pair<std::string, std::string>;

  struct Copy {
    std::map<amphi::Address, Session> sessions;
    std::string next_key;
    std::set<std::string> changed;  ///< The keys that were written before the copy got to them.
    std::vector<KeyValue> originals;
  };

  /// A retry can put a write in the log twice, and only the first counts.
  bool is_repeat(const Command& command) {
    auto& [oldest_open, applied] = sessions_[command.client];
    if (command.serial < oldest_open || !applied.insert(command.serial).second) return true;
    oldest_open = std::max(oldest_open, command.oldest_open);
    applied.erase(applied.begin(), applied.lower_bound(oldest_open));
    return false;
  }

  void preserve(const std::string& key) {
    if (!copy_ || key < copy_->next_key || !copy_->changed.insert(key).second) return;
    if (const auto found = values_.find(key); found != values_.end()) copy_->originals.emplace_back(*found);
  }

  void write(const std::string& key, std::string value) {
    const auto [place, is_new] = values_.try_emplace(key);
    if (!is_new) bytes_ -= bytes_of(key, place->second);
    bytes_ += bytes_of(key, value);
    place->second.swap(value);
  }

  void erase(const std::string& key) {
    if (const auto erased = values_.extract(key)) bytes_ -= bytes_of(key, erased.mapped());
  }

  std::map<std::string, std::string> values_;
  std::size_t bytes_ = 0;
  std::map<amphi::Address, Session> sessions_;
  std::optional<Copy> copy_;
};

}  // namespace raft
