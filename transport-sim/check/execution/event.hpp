// The events of an execution, and the record that holds them.
#pragma once

#include <string>

#include "core/message/packets.hpp"
#include "transport-sim/check/execution/causality.hpp"
#include "transport-sim/check/execution/channel.hpp"

namespace amphi::check {

/// Something that an agent did or suffered.
struct Event {
  /// Counterexamples hold hashes of these numbers: add new ones at the end.
  enum class Kind : std::uint8_t {
    send,
    receive,
    timeout,
    early_timeout,
    choose,
    announce,
    save,
    spawn,
    listen,
    crash,
    restart,
    lose,
    end,
    power_off,
    power_on,
    give_up,
    stop
  };

  Kind kind = Kind::end;
  EventId id;
  ClockPool::Handle clock;
  double time = 0;
  const detail::Packet* packet = nullptr;  ///< Lives as long as the execution's record does.
  Address new_address;                     ///< What a spawn or a listen made, or the peer that was given up.
  int choice = 0;
  ChannelUse channel_use = ChannelUse::messages;  ///< Of the channel that was read.
  bool ends_timer = false;  ///< Whether a timeout ended a sleep or a timer, and not a receive or a call.
  std::string key;          ///< What was saved.

  /// Which way the event went, where it could go several. Counterexamples hold hashes of it.
  int alternative() const { return kind == Kind::choose ? choice : static_cast<int>(channel_use); }

  bool is_fault() const {
    return kind == Kind::crash || kind == Kind::power_off || kind == Kind::lose || kind == Kind::give_up ||
           kind == Kind::early_timeout || kind == Kind::stop;
  }
};

/// Whether a second run did the same.
bool is_repeat_of(const Event& event, const Event& earlier);
/// The same in 64 bits, for a file.
std::uint64_t fingerprint(const Event& event);
/// Such as "sends Ping{n: 1} to node-0:server[0]".
std::string describe(const Event& event);

/// An execution's events, and what they point to.
struct Record {
  void clear() {
    events.clear();
    packets.clear();
    clocks.clear();
  }
  const detail::Packet* keep(detail::PacketPtr packet) { return packets.emplace_back(std::move(packet)).get(); }

  std::vector<Event> events;
  std::vector<detail::PacketPtr> packets;
  ClockPool clocks;
};

}  // namespace amphi::check
