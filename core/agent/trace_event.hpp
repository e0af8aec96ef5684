// What agents tell a trace. Events stand alone, so that they can cross from one process to another.
#pragma once

#include <amphi/message.hpp>

#include <string>

#include "core/message/addressing.hpp"

namespace amphi::detail {

/// What an agent spends its time on. The last three say why it no longer runs.
enum class Activity : std::uint8_t {
  running,
  computing,
  waiting,
  calling,
  sending,
  storing,
  sleeping,
  idle,
  returned,
  crashed,
  failed
};

/// What a moment on an agent's line is.
enum class MarkKind : std::uint8_t { log, note, fault, failure };

std::string_view name_of(Activity activity);
std::string_view name_of(MarkKind kind);
/// For a message, a request, a reply or a failure.
std::string_view name_of(PacketKind kind);

/// Tells a message, a request or a call's end from all others by its envelope alone.
struct MessageKey {
  static MessageKey of(const Packet& packet) {
    return {packet.ends_call() ? packet.to : packet.from,
            packet.kind == PacketKind::message ? packet.trace_id : packet.call, packet.kind};
  }

  struct Hash {
    std::size_t operator()(const MessageKey& key) const {
      return static_cast<std::size_t>(((Addressing::bits(key.origin) * 0x9e3779b97f4a7c15) >> 20) + key.id);
    }
  };

  bool operator==(const MessageKey&) const = default;

  Address origin;
  std::uint64_t id = 0;
  PacketKind kind = PacketKind::message;
};
AMPHI_FIELDS(MessageKey, origin, id, kind);

struct TraceEvent {
  enum class Kind : std::uint8_t {
    begin,     ///< A life starts. `name` is "role[rank]".
    state,     ///< `activity`, and `text` for its detail.
    category,  ///< `name`
    send,      ///< `message`, `receiver`, `bytes`, the type's `name`, and the fields or the error as `text`.
    arrive,    ///< `message`
    read,      ///< `message`
    mark       ///< `mark` and `text`
  };

  Kind kind = Kind::state;
  double time = 0;
  Address agent;
  Activity activity = Activity::running;
  MarkKind mark = MarkKind::note;
  MessageKey message;
  Address receiver;
  std::uint64_t bytes = 0;
  std::string name;
  std::string text;
};
AMPHI_FIELDS(TraceEvent, kind, time, agent, activity, mark, message, receiver, bytes, name, text);

}  // namespace amphi::detail
