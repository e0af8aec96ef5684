// A connection is open if the last opening that the sender is certain of came before no such closing.
#include "transport-sim/check/execution/nat_history.hpp"

#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

bool NatHistory::joins(const CheckAgent& from, Address to) const {
  if (!nat_.parts(from.identity().address, to)) return true;
  const auto found = connections_.find({from.identity().address, to});
  if (found == connections_.end()) return false;
  const Connection& connection = found->second;
  const auto is_certain = [&](const Change& change) { return from.is_certain_of(change.id); };
  const auto opening =
      std::ranges::find_if(connection.openings.rbegin(), connection.openings.rend(), is_certain);
  if (opening == connection.openings.rend()) return false;
  return std::ranges::none_of(connection.closings, [&](const Change& closing) {
    const bool is_later =
        opening->id.phase < closing.id.phase || execution_.record().clocks[closing.clock].includes(opening->id);
    return is_later && is_certain(closing);
  });
}

void NatHistory::note(const QueuedPacket& queued) {
  const detail::Packet& packet = *queued.packet;
  if (!nat_.parts(packet.to, packet.from)) return;
  Connection& connection = connections_[{packet.to, packet.from}];
  (is_traffic(packet) ? connection.openings : connection.closings)
      .push_back({{queued.sent.agent, queued.sent.tick, execution_.phase()}, queued.clock});
}

void NatHistory::close_all_to(Address agent) {
  std::erase_if(connections_, [agent](const auto& entry) { return entry.first.first == agent; });
}

void NatHistory::close(Address one, Address other) {
  connections_.erase({one, other});
  connections_.erase({other, one});
}

void NatHistory::close_all_of(Address agent) {
  std::erase_if(connections_, [agent](const auto& entry) {
    return entry.first.first == agent || entry.first.second == agent;
  });
}

}  // namespace amphi::check
