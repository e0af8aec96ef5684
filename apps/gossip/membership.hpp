// What one member believes about the others, and which of its beliefs are still news.
#pragma once

#include <amphi/amphi.hpp>

#include <algorithm>
#include <bit>
#include <map>
#include <tuple>

namespace gossip {

enum class Health : std::uint8_t { alive, suspect, failed };

struct Rumour {
  int member;  ///< Its rank.
  int incarnation;
  Health health;

  /// Bad news wins, until the member itself denies it with a higher incarnation.
  bool overrides(const Rumour& old) const {
    return std::tie(incarnation, health) > std::tie(old.incarnation, old.health);
  }
};
using Rumours = std::vector<Rumour>;
AMPHI_FIELDS(Rumour, member, incarnation, health);

class Membership {
 public:
  explicit Membership(std::size_t members) : log_size_(static_cast<int>(std::bit_width(members))) {}

  /// All are alive until heard otherwise, so only the exceptions take memory.
  Rumour about(int member) const {
    const auto known = beliefs_.find(member);
    return known != beliefs_.end() ? known->second : Rumour{member, 0, Health::alive};
  }

  /// Returns whether it was news.
  bool learn(const Rumour& rumour) {
    if (!rumour.overrides(about(rumour.member))) return false;
    beliefs_[rumour.member] = rumour;
    times_told_[rumour.member] = 0;
    return true;
  }

  /// What to add to the next message: the least told news. Each piece is told 3 log N times.
  Rumours news() {
    constexpr std::size_t max_rumours = 6;
    Rumours rumours;
    for (const auto& [member, times] : times_told_) rumours.push_back(about(member));
    std::ranges::sort(rumours, {},
                      [this](Rumour rumour) { return std::pair(times_told_[rumour.member], rumour.member); });
    rumours.resize(std::min(rumours.size(), max_rumours));
    for (const Rumour& rumour : rumours) {
      if (++times_told_[rumour.member] == spreading_periods()) times_told_.erase(rumour.member);
    }
    return rumours;
  }

  /// Long enough for a rumour to reach everybody, with high probability.
  int spreading_periods() const { return 3 * log_size_; }

 private:
  int log_size_;
  std::map<int, Rumour> beliefs_;
  std::map<int, int> times_told_;
};

}  // namespace gossip
