/// @file
/// Socket, through which an agent sends messages to a peer and calls it.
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

/// Identifies a received request until it is answered. It is 0 for a message that awaits no reply.
using RequestId = std::uint64_t;

struct Arrival {
  PacketPtr packet;
  RequestId request_id = 0;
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

/// An agent's handle for talking to one other agent, its peer. Get one from Agent::connect or Received::from.
///
/// ```cpp
/// amphi::Socket server = self.connect(self.peers("server")[0]);
/// server.send(Hello{});
/// try {
///   self.log("got {}", server.call(Ping{1}, 5s).n);
/// } catch (const amphi::Timeout&) {
///   self.warn("no answer in time");
/// }
/// ```
///
/// Copies are cheap, but only the agent that got a socket may use it; send an Address to others. All of an
/// agent's sockets to one peer share one connection, which opens at the first send. Messages arrive in the
/// order in which they were sent, and at most once. They are lost only if a fault breaks the connection or the
/// peer has ended.
class Socket {
 public:
  /// Makes a socket without a peer. Sending or receiving on it throws Error.
  Socket() = default;

  /// Sends a message, without waiting for the peer. It blocks only while 64 MiB of earlier data is still unsent
  /// on the connection. If the peer is gone, this does not throw; Agent::on_lost reports that.
  template <class M>
  void send(const M& message) const {
    send_packet(detail::encode(message));
  }

  /// Sends a request, blocks until the reply comes, and returns it. A request is a message with a member
  /// `using Reply = R;`.
  ///
  /// Throws Timeout if no reply comes in time, Unreachable if the peer is gone or the connection broke, and
  /// RemoteError if the peer's handler threw or the peer could not take the request. After Timeout or
  /// Unreachable, the caller cannot tell whether the peer acted on the request.
  template <detail::Request M>
  typename M::Reply call(const M& request, Duration timeout = forever) const {
    using Reply = typename M::Reply;
    return detail::decode<Reply>(*call_packet(detail::encode(request), detail::types_of<M, Reply>(), timeout));
  }

  /// Starts a call(), and returns a Future without waiting for the reply. The timeout counts from now, not from
  /// Future::get.
  template <detail::Request M>
  Future<typename M::Reply> call_async(const M& request, Duration timeout = forever) const {
    using Reply = typename M::Reply;
    return Future<Reply>(start_call(detail::encode(request), detail::types_of<M, Reply>(), timeout));
  }

  /// @cond
  template <class M>
    requires(!detail::Request<M>)
  detail::NoReply<M> call(const M& /*message*/, Duration /*timeout*/ = forever) const {
    return {};
  }
  template <class M>
    requires(!detail::Request<M>)
  Future<detail::NoReply<M>> call_async(const M& message, Duration timeout = forever) const {
    call(message, timeout);
    return Future<detail::NoReply<M>>(nullptr);
  }
  /// @endcond

  /// Is like Agent::receive(), but takes only messages from this peer. Throws Unreachable if the peer is a port
  /// where nobody listens.
  template <class... Ms>
  Received<detail::OneOf<Ms...>> receive() const {
    return *receive<Ms...>(forever);
  }

  /// Is like receive(), but returns nothing if no such message comes within `timeout`.
  template <class... Ms>
  std::optional<Received<detail::OneOf<Ms...>>> receive(Duration timeout) const {
    return detail::receive<Ms...>(runtime(), peer_, {}, timeout);
  }

  /// Returns the peer's address.
  Address peer() const { return peer_; }

  /// Lets go of the connection, without telling the peer. What was already sent is still delivered, and a later
  /// send opens a new connection. Agent::on_lost does not report this peer until you exchange a message with it
  /// again.
  void close() const;

 private:
  friend class Agent;
  template <class M>
  friend class Received;

  Socket(detail::Runtime& runtime, Address peer) : runtime_(&runtime), peer_(peer) {}

  detail::Runtime& runtime() const;
  void send_packet(detail::PacketPtr packet) const;
  void reply_packet(detail::RequestId request_id, detail::PacketPtr packet) const;
  /// `types` holds the request's type and then the reply's.
  detail::PacketPtr call_packet(detail::PacketPtr request, detail::MessageTypes types, Duration timeout) const;
  std::shared_ptr<detail::PendingCall> start_call(detail::PacketPtr request, detail::MessageTypes types,
                                                  Duration timeout) const;

  detail::Runtime* runtime_ = nullptr;
  Address peer_;
};

}  // namespace amphi
