// Finds who is concerned by each end, crash and drop, and posts the notices that core/lifecycle prescribes.
#include "transport-sim/check/execution/delivery.hpp"

#include "core/lifecycle/loss.hpp"
#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

using detail::Packet;
using detail::PacketKind;

Delivery::Delivery(Execution& execution) : execution_(execution) {
  if (const detail::Nat* nat = execution.context().nat) nat_.emplace(*nat, execution);
}

void Delivery::send(CheckAgent& sender, const QueuedPacket& queued) {
  const Packet& packet = *queued.packet;
  const std::optional<AgentIndex> receiver = execution_.directory().index_of(packet.to);
  if (!receiver || (nat_ && nat_->nat().needs_connection(packet) && !nat_->joins(sender, packet.to))) {
    const Cause now{queued.sent, queued.clock, packet.time};
    const Channel channel = channel_of(sender.index(), ChannelUse::its_own_losses);
    bounce(packet,
           [&](PacketPtr notice) { post(sender.index(), keep_notice(std::move(notice), channel, now)); });
    return;
  }
  if (execution_.agents_can_crash()) {
    if (holds(queued)) return;
    note_contact(*receiver, queued);
  }
  if (execution_.bounds().may_strike_at(packet) && *receiver != sender.index() &&
      execution_.inject(Question::drop, sender.index())) {
    drop(sender, *receiver, queued);
  } else {
    pass(*receiver, queued);
  }
}

bool Delivery::is_cut(Address from, Address to) const {
  return execution_.faults() != nullptr && execution_.faults()->stalled_data().is_cut(from, to);
}

bool Delivery::holds(const QueuedPacket& queued) {
  const Packet& packet = *queued.packet;
  if (!is_cut(packet.from, packet.to)) return false;
  execution_.faults()->stalled_data().hold(packet, queued, packet.time);
  if (is_traffic(packet) && execution_.keeps_remarks())
    execution_.remark(fmt::format("the way to {} is CUT, so that waits", packet.to));
  return true;
}

void Delivery::release(QueuedPacket queued, double now) {
  const AgentIndex receiver = *execution_.directory().index_of(queued.packet->to);
  const AgentIndex sender = *execution_.directory().index_of(queued.packet->from);
  PacketPtr packet = copy_of(*queued.packet);
  packet->time = std::max(packet->time, now);
  if (packet->kind == PacketKind::broken) {
    tell(receiver, sender, execution_.agent(receiver).mailbox().calls_to(packet->from), queued.channel,
         {queued.sent, queued.clock, packet->time});
    return;
  }
  queued.packet = execution_.record().keep(std::move(packet));
  note_contact(receiver, queued);
  pass(receiver, queued);
}

void Delivery::give_up(CheckAgent& told, AgentIndex peer, double now) {
  if (told.state() == CheckAgent::State::gone) return;
  const Event& event = told.note_at(now, {.kind = Event::Kind::give_up, .new_address = address_of(peer)});
  tell(told.index(), peer, told.mailbox().calls_to(address_of(peer)), channel_of(peer), Cause::of(event));
}

void Delivery::note_break(Address one, Address other) {
  if (nat_) nat_->close(one, other);
}

void Delivery::note_contact(AgentIndex receiver, const QueuedPacket& queued) {
  if (is_hang_up(*queued.packet)) return;
  contacts_.emplace(queued.sent.agent, receiver);
  if (queued.packet->ends_call()) unanswered_.erase({queued.sent.agent, receiver, queued.packet->call});
}

void Delivery::pass(AgentIndex receiver, const QueuedPacket& queued) {
  const auto restart = restarts_.find(receiver);
  if (restart != restarts_.end() && is_lost_in_crash(receiver, restart->second, queued)) {
    refuse(receiver, restart->second, queued, channel_of(receiver, ChannelUse::lost_in_its_crash));
  } else {
    post(receiver, queued);
  }
}

Address Delivery::address_of(AgentIndex agent) const { return execution_.agent(agent).identity().address; }

const Delivery::Cause* Delivery::end_of(AgentIndex agent) const {
  return agent < ends_.size() && ends_[agent] ? &*ends_[agent] : nullptr;
}

/// The scheduler hears even of a packet that comes too late: had the receiver waited, it could have read it.
void Delivery::post(AgentIndex receiver, const QueuedPacket& queued) {
  if (!is_hang_up(*queued.packet)) execution_.scheduler().posted(execution_, receiver, queued);
  if (const Cause* end = end_of(receiver)) {
    refuse(receiver, *end, queued, channel_of(receiver));
  } else {
    put_in_mailbox(execution_.agent(receiver), queued);
  }
}

void Delivery::put_in_mailbox(CheckAgent& receiver, const QueuedPacket& queued) {
  if (nat_) nat_->note(queued);
  if (!is_hang_up(*queued.packet)) receiver.post(queued);
}

void Delivery::tell(AgentIndex told, AgentIndex peer, std::span<const detail::CallId> open_calls,
                    Channel channel, const Cause& cause) {
  detail::tell_of_loss(address_of(peer), address_of(told), open_calls,
                       [&](PacketPtr notice) { post(told, keep_notice(std::move(notice), channel, cause)); });
}

QueuedPacket Delivery::keep_notice(PacketPtr notice, Channel channel, const Cause& cause) {
  notice->time = cause.time;
  return {execution_.record().keep(std::move(notice)), channel, cause.id, cause.clock};
}

void Delivery::refuse(AgentIndex gone, const Cause& cause, const QueuedPacket& queued, Channel channel) {
  const AgentIndex sender = queued.sent.agent;
  bounce(*queued.packet, [&](PacketPtr notice) {
    if (notice->kind == PacketKind::lost) {
      const auto [last, is_first] = last_refusals_.try_emplace({gone, sender}, queued.losses_known);
      if (!is_first && std::exchange(last->second, queued.losses_known) == queued.losses_known) return;
    }
    // The refusal follows both from the packet and from its receiver's end.
    const Cause both{cause.id, execution_.record().clocks.join(cause.clock, queued.clock),
                     std::max(cause.time, queued.packet->time)};
    const QueuedPacket refusal = keep_notice(std::move(notice), channel, both);
    if (!holds(refusal)) post(sender, refusal);
  });
}

/// A packet that races a crash goes down with the old life or reaches the new one. A sender loses only
/// consecutive packets, which it sent at one logical time.
bool Delivery::is_lost_in_crash(AgentIndex receiver, const Cause& crash, const QueuedPacket& queued) {
  const ClockPool& clocks = execution_.record().clocks;
  if (!is_traffic(*queued.packet) || queued.packet->ends_call() || clocks[queued.clock].includes(crash.id))
    return false;
  if (clocks[crash.clock].includes(queued.sent)) return true;
  // The new life has opened no connection that its sender could know of.
  if (nat_ && nat_->nat().needs_connection(*queued.packet) && queued.sent.phase <= crash.id.phase) return true;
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
  const Cause cause = Cause::of(loss);
  tell(sender.index(), receiver, call_opened_by(packet), channel_of(sender.index(), ChannelUse::its_own_losses),
       cause);
  tell(receiver, sender.index(), call_ended_by(packet), queued.channel, cause);
}

void Delivery::was_read(AgentIndex reader, const QueuedPacket& queued) {
  if ((!execution_.agents_can_crash() && execution_.bounds().drops == 0) || !is_traffic(*queued.packet)) return;
  last_read_[{reader, queued.packet->from}] = queued;
  if (!execution_.agents_can_crash()) return;
  // What an earlier life of the sender has sent puts the reader in touch with nobody.
  const auto reopened = last_reopened_.find(queued.sent.agent);
  if (reopened != last_reopened_.end() && queued.sent.phase < reopened->second) return;
  contacts_.emplace(reader, queued.sent.agent);
  if (queued.packet->kind == PacketKind::request)
    unanswered_.emplace(reader, queued.sent.agent, queued.packet->call);
}

bool Delivery::is_outdated(const CheckAgent& reader, const QueuedPacket& notice) const {
  const auto last = last_read_.find({reader.index(), notice.packet->from});
  if (last == last_read_.end() || execution_.bounds().rules == Rules::first_release) return false;
  const QueuedPacket& heard = last->second;
  const auto is_earlier_notice = [&](const QueuedPacket& queued) {
    return queued.packet->kind == PacketKind::lost && queued.packet->from == heard.packet->from &&
           (queued.sent.phase < heard.sent.phase ||
            execution_.record().clocks[heard.clock].includes(queued.sent));
  };
  return is_earlier_notice(notice) && std::ranges::count_if(reader.mailbox().unread(), is_earlier_notice) == 1;
}

void Delivery::close(CheckAgent& agent, const Event& end) {
  const Cause cause = Cause::of(end);
  if (ends_.size() <= agent.index()) ends_.resize(execution_.size());
  ends_[agent.index()] = cause;
  for (const QueuedPacket& queued : agent.mailbox().release())
    refuse(agent.index(), cause, queued, channel_of(agent.index()));
}

void Delivery::crash(CheckAgent& agent, const Event& crash, bool restarts) {
  const Cause cause = Cause::of(crash);
  const AgentIndex victim = agent.index();
  execution_.faults()->stalled_data().crash(address_of(victim));
  for (auto contact = contacts_.lower_bound({victim, 0});
       contact != contacts_.end() && contact->first == victim; ++contact) {
    if (contact->second != victim) tell_of_crash(contact->second, victim, cause);
  }
  std::erase_if(unanswered_, [victim](const auto& request) { return std::get<0>(request) == victim; });
  if (!restarts) {
    close(agent, crash);
    return;
  }
  restarts_[victim] = cause;
  if (nat_) nat_->close_all_to(address_of(victim));
  for (const QueuedPacket& queued : agent.mailbox().release()) {
    if (is_lost_in_crash(victim, cause, queued)) {
      refuse(victim, cause, queued, channel_of(victim, ChannelUse::lost_in_its_crash));
    } else if (queued.sent.agent != victim) {
      put_in_mailbox(agent, queued);
    }
  }
}

void Delivery::tell_of_crash(AgentIndex told, AgentIndex victim, const Cause& cause) {
  if (is_cut(address_of(victim), address_of(told))) {
    // Which calls it ends is known only when it arrives.
    holds(
        keep_notice(detail::make_loss_notice(address_of(victim), address_of(told)), channel_of(victim), cause));
    return;
  }
  std::vector<detail::CallId> calls;
  for (auto request = unanswered_.lower_bound({victim, told, 0});
       request != unanswered_.lower_bound({victim, told + 1, 0}); ++request)
    calls.push_back(std::get<detail::CallId>(*request));
  tell(told, victim, calls, channel_of(victim), cause);
}

void Delivery::count_unread_as_arrived(CheckAgent& agent) {
  for (const QueuedPacket& queued : agent.mailbox().release()) was_read(agent.index(), queued);
  restarts_.erase(agent.index());
}

void Delivery::reopen(AgentIndex agent) {
  ends_[agent].reset();
  if (nat_) nat_->close_all_of(address_of(agent));
  last_reopened_[agent] = execution_.phase();
  restarts_.erase(agent);
  std::erase_if(contacts_,
                [agent](const Pair& contact) { return contact.first == agent || contact.second == agent; });
  // The notices that it had not read went with its old life, so it must be told again.
  std::erase_if(last_refusals_, [agent](const auto& refusal) { return refusal.first.second == agent; });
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
    if (entry->second.at_start || asker.is_certain_of(entry->second.id)) agent = entry->second.agent;
  }
  return agent;
}

bool Delivery::seems_alive(const CheckAgent& asker, Address agent) const {
  const std::optional<AgentIndex> index = execution_.directory().index_of(agent);
  return index && (end_of(*index) == nullptr || !asker.is_certain_of(end_of(*index)->id));
}

}  // namespace amphi::check
