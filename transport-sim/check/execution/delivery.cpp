// Finds who is concerned by each end, crash and drop, and posts the notices that core/lifecycle prescribes.
#include "transport-sim/check/execution/delivery.hpp"

#include "core/lifecycle/loss.hpp"
#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

using detail::Loss;
using detail::Packet;
using detail::PacketKind;

void Delivery::send(CheckAgent& sender, const QueuedPacket& queued) {
  const Packet& packet = *queued.packet;
  const std::optional<AgentIndex> receiver = execution_.directory().index_of(packet.to);
  if (!receiver) {
    const Cause now{queued.sent, queued.clock, packet.time};
    const Channel channel = channel_of(sender.index(), ChannelUse::its_own_losses);
    bounce(packet,
           [&](PacketPtr notice) { post_notice(sender.index(), std::move(notice), channel, now, nullptr); });
    return;
  }
  if (execution_.agents_can_crash()) {
    contacts_.emplace(sender.index(), *receiver);
    if (packet.ends_call()) unanswered_.erase({sender.index(), *receiver, packet.call});
  }
  if (is_traffic(packet) && *receiver != sender.index() && execution_.inject(Question::drop, sender.index())) {
    drop(sender, *receiver, queued);
    return;
  }
  const auto restart = restarts_.find(*receiver);
  if (restart != restarts_.end() && is_lost_in_crash(*receiver, restart->second, queued)) {
    refuse(*receiver, restart->second, queued, channel_of(*receiver, ChannelUse::lost_in_its_crash));
  } else {
    post(*receiver, queued);
  }
}

const Delivery::Cause* Delivery::end_of(AgentIndex agent) const {
  return agent < ends_.size() && ends_[agent] ? &*ends_[agent] : nullptr;
}

/// The scheduler hears even of a packet that comes too late: had the receiver waited, it could have read it.
void Delivery::post(AgentIndex receiver, const QueuedPacket& queued) {
  execution_.scheduler().posted(execution_, receiver, queued);
  const Cause* end = end_of(receiver);
  const auto state = end != nullptr ? detail::AgentState::down : detail::AgentState::running;
  switch (fate_of_packet(state, !senders_to_unpowered_.contains(receiver))) {
    case detail::PacketFate::delivered: execution_.agent(receiver).post(queued); break;
    case detail::PacketFate::bounced: refuse(receiver, *end, queued, channel_of(receiver)); break;
    case detail::PacketFate::unanswered:
      if (is_traffic(*queued.packet)) senders_to_unpowered_[receiver].insert(queued.sent.agent);
      break;
  }
}

void Delivery::tell(AgentIndex told, Loss loss, AgentIndex peer, std::span<const detail::CallId> open_calls,
                    Channel channel, const Cause& cause) {
  tell_of_loss(loss, execution_.agent(peer).identity().address, execution_.agent(told).identity().address,
               open_calls,
               [&](PacketPtr notice) { post_notice(told, std::move(notice), channel, cause, nullptr); });
}

void Delivery::post_notice(AgentIndex receiver, PacketPtr notice, Channel channel, const Cause& cause,
                           const QueuedPacket* also_after) {
  Record& record = execution_.record();
  ClockPool::Handle clock = cause.clock;
  notice->time = cause.time;
  if (also_after != nullptr) clock = record.clocks.join(clock, also_after->clock);
  post(receiver, {record.keep(std::move(notice)), channel, cause.id, clock});
}

void Delivery::refuse(AgentIndex gone, const Cause& cause, const QueuedPacket& queued, Channel channel) {
  const AgentIndex sender = queued.sent.agent;
  bounce(*queued.packet, [&](PacketPtr notice) {
    if (notice->kind == PacketKind::lost) {
      const auto [last, is_first] = last_refusals_.try_emplace({gone, sender}, queued.losses_known);
      if (!is_first && std::exchange(last->second, queued.losses_known) == queued.losses_known) return;
    }
    post_notice(sender, std::move(notice), channel, cause, &queued);
  });
}

/// A packet that races a crash goes down with the old life or reaches the new one. A sender loses only
/// consecutive packets, which it sent at one logical time.
bool Delivery::is_lost_in_crash(AgentIndex receiver, const Cause& crash, const QueuedPacket& queued) {
  const ClockPool& clocks = execution_.record().clocks;
  if (!is_traffic(*queued.packet) || queued.packet->ends_call() || clocks[queued.clock].includes(crash.id))
    return false;
  if (clocks[crash.clock].includes(queued.sent)) return true;
  Outage& outage = outages_[{receiver, queued.sent.agent}];
  if (!outage.since) outage.since = queued.packet->time;
  outage.is_over = outage.is_over || queued.packet->time > *outage.since ||
                   execution_.ask(Question::lose, queued.sent.agent, 2) == 0;
  if (!outage.is_over && execution_.keeps_remarks()) {
    execution_.remark(
        fmt::format("{} from {} is LOST in the crash", detail::print(*queued.packet), queued.packet->from));
  }
  return !outage.is_over;
}

void Delivery::drop(CheckAgent& sender, AgentIndex receiver, const QueuedPacket& queued) {
  const Packet& packet = *queued.packet;
  const Event& loss = sender.note({.kind = Event::Kind::lose, .packet = &packet});
  const Cause cause{loss.id, loss.clock, loss.time};
  tell(sender.index(), Loss::connection_broke, receiver, call_of_kind(PacketKind::request, packet),
       channel_of(sender.index(), ChannelUse::its_own_losses), cause);
  tell(receiver, Loss::connection_broke, sender.index(), call_of_kind(PacketKind::reply, packet),
       queued.channel, cause);
}

void Delivery::was_read(AgentIndex reader, const QueuedPacket& queued) {
  if (!execution_.agents_can_crash() || !is_traffic(*queued.packet)) return;
  contacts_.emplace(reader, queued.sent.agent);
  if (queued.packet->kind == PacketKind::request)
    unanswered_.emplace(reader, queued.sent.agent, queued.packet->call);
}

void Delivery::close(CheckAgent& agent, const Event& end) {
  const Cause cause{end.id, end.clock, end.time};
  if (ends_.size() <= agent.index()) ends_.resize(execution_.size());
  ends_[agent.index()] = cause;
  for (const QueuedPacket& queued : agent.mailbox().release())
    refuse(agent.index(), cause, queued, channel_of(agent.index()));
}

void Delivery::crash(CheckAgent& agent, const Event& crash, bool restarts) {
  const Cause cause{crash.id, crash.clock, crash.time};
  const AgentIndex victim = agent.index();
  for (const auto& [owner, peer] : contacts_) {
    if (owner != victim || peer == victim) continue;
    std::vector<detail::CallId> calls;
    for (const auto& [callee, caller, call] : unanswered_) {
      if (callee == victim && caller == peer) calls.push_back(call);
    }
    tell(peer, Loss::peer_crashed, victim, calls, channel_of(victim), cause);
  }
  forget_requests_to(victim);
  if (!restarts) {
    close(agent, crash);
    return;
  }
  restarts_[victim] = cause;
  for (const QueuedPacket& queued : agent.mailbox().release()) {
    if (is_lost_in_crash(victim, cause, queued)) {
      refuse(victim, cause, queued, channel_of(victim, ChannelUse::lost_in_its_crash));
    } else if (queued.sent.agent != victim) {
      agent.post(queued);
    }
  }
}

void Delivery::forget_requests_to(AgentIndex callee) {
  std::erase_if(unanswered_, [callee](const auto& request) { return std::get<0>(request) == callee; });
}

void Delivery::count_unread_as_arrived(CheckAgent& agent) {
  for (const QueuedPacket& queued : agent.mailbox().release()) was_read(agent.index(), queued);
  restarts_.erase(agent.index());
}

void Delivery::reopen(AgentIndex agent) {
  ends_[agent].reset();
  restarts_.erase(agent);
  std::erase_if(contacts_,
                [agent](const Pair& contact) { return contact.first == agent || contact.second == agent; });
  // The notices that it had not read went with its old life, so it must be told again.
  std::erase_if(last_refusals_, [agent](const auto& refusal) { return refusal.first.second == agent; });
}

void Delivery::power_off(CheckAgent& agent) {
  agent.mailbox().release();
  restarts_.erase(agent.index());
  forget_requests_to(agent.index());
  senders_to_unpowered_.try_emplace(agent.index());
}

void Delivery::power_on(CheckAgent& agent, const Event& event) {
  const Cause cause{event.id, event.clock, event.time};
  const auto senders = senders_to_unpowered_.extract(agent.index());
  for (const AgentIndex sender : senders.mapped())
    tell(sender, Loss::host_came_back, agent.index(), {}, channel_of(agent.index()), cause);
}

bool Delivery::is_certain(const CheckAgent& asker, const EventId& id) const {
  return id.phase < execution_.phase() || asker.vector_clock().includes(id);
}

bool Delivery::listen(CheckAgent& agent, Address port, bool at_start) {
  const auto is_alive = [this](Address holder) {
    return end_of(*execution_.directory().index_of(holder)) == nullptr;
  };
  if (!execution_.directory().listen(port, agent.identity().address, is_alive)) return false;
  const EventId id = agent.note({.kind = Event::Kind::listen, .new_address = port}).id;
  listens_.emplace(port, Listening{agent.identity().address, id, at_start});
  return true;
}

Address Delivery::listener_at(const CheckAgent& asker, Address port) const {
  Address agent;
  for (auto [entry, end] = listens_.equal_range(port); entry != end; ++entry) {
    if (entry->second.at_start || is_certain(asker, entry->second.id)) agent = entry->second.agent;
  }
  return agent;
}

bool Delivery::seems_alive(const CheckAgent& asker, Address agent) const {
  const std::optional<AgentIndex> index = execution_.directory().index_of(agent);
  return index && (end_of(*index) == nullptr || !is_certain(asker, end_of(*index)->id));
}

}  // namespace amphi::check
