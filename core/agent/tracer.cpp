// Says which events each thing that an agent does makes in a trace.
#include "core/agent/tracer.hpp"

#include "core/agent/runtime.hpp"

namespace amphi::detail {
namespace {

Activity activity_in(const Filter& filter) {
  if (filter.call != 0) return Activity::calling;
  if (filter.any_reply) return Activity::idle;
  return filter.types.empty() ? Activity::sleeping : Activity::waiting;
}

/// A type whose own `serialize` cannot read what it wrote is the receiver's to refuse.
std::string fields_of(const Packet& packet) {
  try {
    return print(packet);
  } catch (const std::exception&) {
    return type_name(packet.type);
  }
}

}  // namespace

void Tracer::add_for(const Runtime& agent, TraceEvent event) {
  event.time = agent.backend().now();
  event.agent = agent.identity().address;
  add(std::move(event));
}

void Tracer::on_start(const Runtime& agent) {
  add_for(agent, {.kind = TraceEvent::Kind::begin,
                  .name = fmt::format("{}[{}]", agent.role(), agent.identity().rank)});
}

void Tracer::on_end(const Runtime& agent) {
  add_for(agent, {.activity = agent.has_returned() ? Activity::returned : Activity::crashed});
}

void Tracer::on_activity(const Runtime& agent, Activity activity, double flops) {
  add_for(agent, {.activity = activity, .text = flops > 0 ? fmt::format("{:g} flops", flops) : ""});
}

void Tracer::on_wait(const Runtime& agent, const Filter& filter, double deadline) {
  if (deadline <= agent.backend().now()) return;
  const Activity activity = activity_in(filter);
  const bool has_detail = activity == Activity::calling || activity == Activity::waiting;
  add_for(agent, {.activity = activity, .text = has_detail ? describe(filter) : ""});
}

void Tracer::on_wake(const Runtime& agent, const Packet* packet) {
  on_activity(agent, Activity::running);
  if (packet == nullptr) return;
  if (is_traffic(*packet)) {
    add_for(agent, {.kind = TraceEvent::Kind::read, .message = MessageKey::of(*packet)});
  } else {
    on_mark(agent, MarkKind::fault,
            packet->ends_call() ? fmt::format("a call to {} fails", packet->from)
                                : fmt::format("learns that {} is lost", packet->from));
  }
}

void Tracer::on_category(const Runtime& agent, std::string_view category) {
  add_for(agent, {.kind = TraceEvent::Kind::category, .name = std::string(category)});
}

void Tracer::on_mark(const Runtime& agent, MarkKind mark, std::string_view text) {
  add_for(agent, {.kind = TraceEvent::Kind::mark, .mark = mark, .text = std::string(text)});
}

void Tracer::on_send(const Runtime& agent, const Packet& packet) {
  if (!is_traffic(packet)) return;
  const bool is_error = packet.kind == PacketKind::failure;
  add_for(agent, {.kind = TraceEvent::Kind::send,
                  .message = MessageKey::of(packet),
                  .receiver = packet.to,
                  .bytes = packet.weight(),
                  .name = is_error ? "RemoteError" : type_name(packet.type),
                  .text = is_error ? cause_of(decode<CallFailure>(packet), "the request") : fields_of(packet)});
}

void Tracer::on_arrival(const Packet& packet, double time) {
  if (!is_traffic(packet)) return;
  add({.kind = TraceEvent::Kind::arrive, .time = time, .agent = packet.to, .message = MessageKey::of(packet)});
}

}  // namespace amphi::detail
