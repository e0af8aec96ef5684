// What a blocked agent is waiting for.
#pragma once

#include <amphi/socket.hpp>

#include <algorithm>
#include <string>

#include "core/message/types.hpp"

namespace amphi::detail {

/// What a blocked agent would accept. The default accepts nothing, which is a sleep.
/// All but `test` may be copied and used while the agent sleeps: only `test` can point into its stack.
struct Filter {
  /// Requests that are taken besides those of the listed types, in order to be refused.
  enum class Unhandled : std::uint8_t { none, same_name, all };

  MessageTypes types;
  Address from;     ///< Anybody, if not set.
  CallId call = 0;  ///< If set, only the end of this call; `types` and `from` then merely describe it.
  PacketTest test;
  Unhandled unhandled = Unhandled::none;
  bool any_reply = false;
  bool any_loss = false;
  bool idle = false;  ///< Waiting like this for ever is no deadlock.

  bool lists(const Packet& packet) const { return detail::lists(types, packet); }

  bool lists_name_of(TypeId type) const {
    return std::ranges::any_of(types,
                               [type](const MessageType* listed) { return same_name(listed->id, type); });
  }

  /// `is_listed` says whether one of `types` reads the packet.
  template <class IsListed>
  bool wants(PacketKind kind, TypeId type, const IsListed& is_listed) const {
    switch (kind) {
      case PacketKind::reply:
      case PacketKind::failure: return any_reply || call != 0;
      case PacketKind::lost:
      case PacketKind::broken: return any_loss;
      case PacketKind::message: return call == 0 && is_listed();
      case PacketKind::request:
        return call == 0 && (unhandled == Unhandled::none ? is_listed()
                                                          : unhandled == Unhandled::all || lists_name_of(type));
    }
    return false;
  }

  /// As far as the kind and the type of a packet tell.
  bool may_want(PacketKind kind, TypeId type) const {
    return wants(kind, type, [&] {
      return std::ranges::any_of(types, [type](const MessageType* listed) { return may_read(*listed, type); });
    });
  }

  /// Everything but `test`.
  bool may_accept(const Packet& packet) const {
    if (!wants(packet.kind, packet.type, [&] { return lists(packet); })) return false;
    return call != 0 ? packet.call == call : !from || packet.from == from;
  }

  bool accepts(const Packet& packet) const { return may_accept(packet) && (!test || passes_test(packet)); }

  /// What cannot be tested passes, and is then refused.
  bool passes_test(const Packet& packet) const;
};

/// Such as "waits for Pong from node-0:server[0]".
std::string describe(const Filter& filter);

}  // namespace amphi::detail
