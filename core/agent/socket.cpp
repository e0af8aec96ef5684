// The members of Socket, and the receive that Socket and Agent share.
#include "core/agent/calls.hpp"
#include "core/agent/refusals.hpp"

namespace amphi {

using detail::PacketPtr;

void detail::await_message(Runtime& runtime, MessageTypes types, Address peer, PacketTest test,
                           Duration timeout, FunctionRef<void(const Arrival&)> unpack) {
  Filter filter{.types = types, .test = test, .unhandled = Filter::Unhandled::same_name};
  const double deadline = runtime.deadline_after(timeout);
  if (peer) filter.from = runtime.resolve(peer, deadline);
  if (peer && !filter.from) throw Unreachable(fmt::format("nobody listens at {}", peer));

  while (PacketPtr packet = runtime.wait(filter, deadline)) {
    const Arrival arrival = runtime.accept(std::move(packet));
    if (!filter.lists(*arrival.packet)) {
      refuse_unhandled(runtime, filter, arrival);
      continue;
    }
    if (arrival.request_id != 0) {
      const MessageType* const reader = types.size() == 1 ? types[0] : reader_among(types, *arrival.packet);
      if (refuse_if_one_way(runtime, *reader, arrival)) continue;
    }
    try {
      unpack(arrival);
      return;
    } catch (const Undecodable& error) {
      refuse_undecodable(runtime, arrival, error);
    }
  }
}

detail::Runtime& Socket::runtime() const {
  if (runtime_ == nullptr || !peer_) throw Error("this socket leads to nobody");
  if (runtime_ != detail::Runtime::current()) {
    throw Error("this socket is another agent's; agents share no memory, so send an Address instead");
  }
  return *runtime_;
}

void Socket::send_packet(PacketPtr packet) const { runtime().send(peer_, std::move(packet)); }

void Socket::reply_packet(detail::RequestId request_id, PacketPtr packet) const {
  if (request_id == 0) {
    if (detail::Addressing::is_portable(peer_)) runtime().backend().note_asker(peer_);
    send_packet(std::move(packet));
  } else if (!runtime().reply(request_id, std::move(packet))) {
    throw Error(fmt::format("the request from {} was answered before", peer_));
  }
}

PacketPtr Socket::call_packet(PacketPtr request, detail::MessageTypes types, Duration timeout) const {
  const auto call = detail::Call::start(runtime(), peer_, std::move(request), types, timeout);
  PacketPtr end = call.await_end(*runtime_);
  call.check(end.get());
  return end;
}

std::shared_ptr<detail::PendingCall> Socket::start_call(PacketPtr request, detail::MessageTypes types,
                                                        Duration timeout) const {
  const auto call = detail::Call::start(runtime(), peer_, std::move(request), types, timeout);
  return std::make_shared<detail::PendingCall>(*runtime_, call);
}

void Socket::close() const { runtime().close(peer_); }

}  // namespace amphi
