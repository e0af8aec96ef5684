// Compares, hashes and describes events. Counterexamples store the hashes and the texts.
#include "transport-sim/check/execution/event.hpp"

#include <amphi/storage.hpp>

#include "core/lifecycle/nat.hpp"
#include "core/message/types.hpp"
#include "core/support/text.hpp"

namespace amphi::check {
namespace {

using detail::Packet;
using detail::PacketKind;

std::string_view payload_of(const Packet& packet) {
  return {reinterpret_cast<const char*>(packet.payload()), packet.size};
}

std::string describe_packet(const Packet& packet) {
  if (packet.kind == PacketKind::lost) return "word of a lost connection";
  if (packet.kind != PacketKind::failure) return detail::print(packet);
  const auto failure = detail::decode<detail::CallFailure>(packet);
  if (failure.kind == detail::CallFailure::Kind::unreachable) return "Unreachable";
  return failure.cause.empty() ? "a refusal" : "the error " + detail::in_quotes(failure.cause);
}

}  // namespace

bool is_repeat_of(const Event& event, const Event& earlier) {
  if (event.kind != earlier.kind || event.id.agent != earlier.id.agent || event.time != earlier.time ||
      event.new_address != earlier.new_address || event.alternative() != earlier.alternative()) {
    return false;
  }
  const Packet* now = event.packet;
  const Packet* then = earlier.packet;
  if (now == nullptr || then == nullptr) return now == then;
  return now->type == then->type && now->to == then->to && payload_of(*now) == payload_of(*then);
}

std::uint64_t fingerprint(const Event& event) {
  using detail::Addressing;
  std::string text = fmt::format("{} {} {} {}", static_cast<int>(event.kind), event.id.agent,
                                 Addressing::bits(event.new_address), event.alternative());
  if (const Packet* packet = event.packet; packet != nullptr && packet->kind <= PacketKind::reply) {
    text += fmt::format(" {} {} {}", packet->type, Addressing::bits(packet->to), payload_of(*packet));
  }
  return detail::hash_schema(text);
}

std::string describe(const Event& event) {
  const Packet* packet = event.packet;
  const char* const timeout = event.ends_timer ? "wakes" : "times out";
  switch (event.kind) {
    case Event::Kind::send:
      if (is_hang_up(*packet)) return fmt::format("closes its connection to {}", packet->to);
      if (packet->kind == PacketKind::request)
        return fmt::format("calls {} with {}", packet->to, describe_packet(*packet));
      return fmt::format("{} {} to {}", packet->ends_call() ? "replies" : "sends", describe_packet(*packet),
                         packet->to);
    case Event::Kind::receive:
      return fmt::format("receives {} from {}", describe_packet(*packet), packet->from);
    case Event::Kind::timeout: return timeout;
    case Event::Kind::early_timeout: return fmt::format("{} EARLY, while the others are slow", timeout);
    case Event::Kind::choose: return fmt::format("chooses {}", event.choice);
    case Event::Kind::announce: return "announces " + detail::print(*packet);
    case Event::Kind::save: return (packet != nullptr ? "stores " : "erases ") + detail::in_quotes(event.key);
    case Event::Kind::spawn: return fmt::format("spawns {}", event.new_address);
    case Event::Kind::listen: return fmt::format("listens at {}", event.new_address);
    case Event::Kind::crash: return "CRASHES";
    case Event::Kind::restart: return "restarts";
    case Event::Kind::lose:
      return fmt::format("LOSES its connection to {}, and {} with it", packet->to, describe_packet(*packet));
    case Event::Kind::end: return "returns";
    case Event::Kind::stop: return "is asked to STOP";
    case Event::Kind::power_off: return "LOSES POWER";
    case Event::Kind::power_on: return "has power again";
    case Event::Kind::give_up:
      return fmt::format("LOSES its connection to {}, which was cut", event.new_address);
  }
  return {};
}

}  // namespace amphi::check
