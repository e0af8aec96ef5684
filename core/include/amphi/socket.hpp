#pragma once

#include <amphi/address.hpp>
#include <amphi/errors.hpp>
#include <amphi/future.hpp>
#include <amphi/time.hpp>

#include <optional>

namespace amphi {

template <class M>
class Received;

namespace detail {

class Runtime;

/// Stands for a request until it is answered. 0 for a message that awaits no reply.
using Ticket = std::uint64_t;

struct Arrival {
  PacketPtr packet;
  Ticket ticket = 0;
};

using PacketTest = FunctionRef<bool(const Packet&)>;

/// Blocks for the oldest message of one of the types that passes `test`, from `peer` if one is named, and gives
/// it to `unpack`. One that turns out to be undecodable is refused, and the wait goes on.
void await_message(Runtime& runtime, MessageTypes types, Address peer, PacketTest test, Duration timeout,
                   FunctionRef<void(const Arrival&)> unpack);

template <class... Ms>
Received<OneOf<Ms...>> unpack(Runtime& runtime, const Arrival& arrival);

template <class... Ms>
std::optional<Received<OneOf<Ms...>>> receive(Runtime& runtime, Address peer, PacketTest test,
                                              Duration timeout) {
  std::optional<Received<OneOf<Ms...>>> received;
  const auto keep = [&](const Arrival& arrival) { received.emplace(unpack<Ms...>(runtime, arrival)); };
  await_message(runtime, types_of<Ms...>(), peer, test, timeout, FunctionRef<void(const Arrival&)>(&keep));
  return received;
}

}  // namespace detail

/// One agent's handle on a peer. Copies are cheap, and all sockets to one peer share one connection.
class Socket {
 public:
  /// Leads nowhere: using it throws Error.
  Socket() = default;

  /// Returns without waiting for the peer. If the peer is gone, `Agent::on_lost` tells.
  template <class M>
  void send(const M& message) const {
    send_packet(detail::encode(message));
  }

  /// Blocks for the reply. Throws Timeout, Unreachable or RemoteError.
  template <detail::Request M>
  typename M::Reply call(const M& request, Duration timeout = forever) const {
    using Reply = typename M::Reply;
    return detail::decode<Reply>(*call_packet(detail::encode(request), detail::types_of<M, Reply>(), timeout));
  }

  /// The timeout counts from now.
  template <detail::Request M>
  Future<typename M::Reply> call_async(const M& request, Duration timeout = forever) const {
    using Reply = typename M::Reply;
    return Future<Reply>(start_call(detail::encode(request), detail::types_of<M, Reply>(), timeout));
  }

  /// As `Agent::receive`, from this peer only. Throws Unreachable if that is a port where nobody listens.
  template <class... Ms>
  Received<detail::OneOf<Ms...>> receive() const {
    return *receive<Ms...>(forever);
  }
  template <class... Ms>
  std::optional<Received<detail::OneOf<Ms...>>> receive(Duration timeout) const {
    return detail::receive<Ms...>(runtime(), peer_, {}, timeout);
  }

  Address peer() const { return peer_; }

  /// Lets go of the connection. What was sent is still delivered, and a later send opens a new one. `on_lost`
  /// says nothing of this peer until then, or until a message of its is received.
  void close() const;

 private:
  friend class Agent;
  template <class M>
  friend class Received;

  Socket(detail::Runtime& runtime, Address peer) : runtime_(&runtime), peer_(peer) {}

  detail::Runtime& runtime() const;
  void send_packet(detail::PacketPtr packet) const;
  void reply_packet(detail::Ticket ticket, detail::PacketPtr packet) const;
  /// `types` holds the request's type and then the reply's.
  detail::PacketPtr call_packet(detail::PacketPtr request, detail::MessageTypes types, Duration timeout) const;
  std::shared_ptr<detail::PendingCall> start_call(detail::PacketPtr request, detail::MessageTypes types,
                                                  Duration timeout) const;

  detail::Runtime* runtime_ = nullptr;
  Address peer_;
};

}  // namespace amphi
