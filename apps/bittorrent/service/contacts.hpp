// The members that a peer has heard of, when it will call each of them next, and whom it shuns.
#pragma once

#include <amphi/amphi.hpp>

#include <algorithm>
#include <map>

namespace bittorrent {

struct Contact {
  std::string given;  ///< The HOST:PORT, if the user gave it. Such a contact is never forgotten.
  amphi::Address
      agent;  ///< It differs from the contact's key if that is a port, and is empty until it answers.
  int wait_seconds = 0;  ///< Until the next call.
  int failures = 0;      ///< Since it last knew us as a neighbour.
  bool is_called = false;
  int unread_blocks = 0;  ///< Sent to it, with no receipt yet.

  /// Exponential backoff. What the user gave may be the only way into the swarm, so it is tried more often.
  void back_off() {
    wait_seconds = std::min(1 << std::min(failures, 6), given.empty() ? 60 : 8);
    failures = std::min(failures + 1, 100);
  }
};

using Contacts = std::map<amphi::Address, Contact>;

class Bans {
 public:
  bool contains(amphi::Address address) const { return seconds_left_.contains(address); }

  void add(amphi::Address address, int seconds) {
    if (seconds_left_.size() == max_bans)
      seconds_left_.erase(std::ranges::min_element(seconds_left_, {}, &Table::value_type::second));
    seconds_left_[address] = seconds;
  }

  void count_second() {
    for (auto& [address, seconds] : seconds_left_) --seconds;
    std::erase_if(seconds_left_, [](const auto& ban) { return ban.second <= 0; });
  }

 private:
  using Table = std::map<amphi::Address, int>;
  static constexpr std::size_t max_bans = 1024;

  Table seconds_left_;
};

}  // namespace bittorrent
