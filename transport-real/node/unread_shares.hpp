// How much of an agent's unread messages each peer of an open network has sent.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "core/message/packets.hpp"
#include "core/support/limits.hpp"

namespace amphi::real {

/// It counts messages and requests. The rest of an inbox is limited by the agent's own calls.
class UnreadShares {
 public:
  /// Returns whether the sender is now over its share.
  bool add(const detail::Packet& packet) {
    if (packet.kind > detail::PacketKind::request) return false;
    Share& share = shares_[packet.from];
    ++share.packets;
    share.bytes += sizeof packet + packet.size;
    bytes_ += sizeof packet + packet.size;
    if (!share.is_over && share.exceeds(1)) {
      share.is_over = true;
      ++senders_over_;
    }
    return share.is_over;
  }

  /// The packet need not have been added.
  void remove(const detail::Packet& packet) {
    const auto found = packet.kind <= detail::PacketKind::request ? shares_.find(packet.from) : shares_.end();
    if (found == shares_.end()) return;
    Share& share = found->second;
    const std::uint64_t bytes = std::min<std::uint64_t>(share.bytes, sizeof packet + packet.size);
    share.bytes -= bytes;
    bytes_ -= bytes;
    --share.packets;
    if (share.is_over && !share.exceeds(2)) {
      share.is_over = false;
      --senders_over_;
    }
    if (share.packets == 0) shares_.erase(found);
  }

  bool is_any_over() const { return senders_over_ > 0; }
  std::uint64_t bytes() const { return bytes_; }

  /// The fewest senders without whose packets at most `max_bytes` would be left.
  std::vector<Address> largest_beyond(std::uint64_t max_bytes) const {
    std::vector<std::pair<std::uint64_t, Address>> by_size;
    by_size.reserve(shares_.size());
    for (const auto& [sender, share] : shares_) by_size.emplace_back(share.bytes, sender);
    std::ranges::sort(by_size);
    std::vector<Address> senders;
    for (std::uint64_t left = bytes_; left > max_bytes; by_size.pop_back()) {
      left -= by_size.back().first;
      senders.push_back(by_size.back().second);
    }
    return senders;
  }

 private:
  struct Share {
    std::uint64_t packets = 0;
    std::uint64_t bytes = 0;
    bool is_over = false;  ///< It stays so until half of the share is free.

    bool exceeds(std::uint64_t divisor) const {
      return packets > limits::unread_share_packets / divisor || bytes > limits::unread_share_bytes / divisor;
    }
  };

  std::unordered_map<Address, Share> shares_;
  std::uint64_t bytes_ = 0;
  int senders_over_ = 0;
};

}  // namespace amphi::real
