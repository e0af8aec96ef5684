// Lists who waits for what, after a deadlock, an interrupt or a bound.
#pragma once

#include <string>
#include <vector>

#include "core/agent/filter.hpp"
#include "core/agent/result_sink.hpp"
#include "core/message/packets.hpp"

namespace amphi::detail {

/// What an agent waits for, and what it has left unread, which is often the reason.
std::string describe_wait(const Filter& filter, const PacketQueue& unread);

/// Who waits for what, cut short where there are many.
class WaitList {
 public:
  /// Worth asking before a line is made: past a screenful, `add` only counts.
  bool has_room() const;
  void add(std::string line = {});

  bool empty() const { return count_ == 0; }
  /// One indented line for each agent.
  std::string text() const;
  Failure as_deadlock(double time) const;
  /// Adds its lines to a report's suspicions.
  void add_to(std::vector<std::string>& suspected) const;

 private:
  std::vector<std::string> lines_;
  std::size_t count_ = 0;
};

}  // namespace amphi::detail
