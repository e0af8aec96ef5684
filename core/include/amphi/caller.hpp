/// @file
/// Caller, through which code that is no agent sends messages to one and calls it.
#pragma once

#include <amphi/detail/codec.hpp>
#include <amphi/time.hpp>

#include <memory>

namespace amphi {

namespace detail {
class CallerLink;
}

/// What Client and Node have in common: a way to one agent, which any number of threads may use at once.
///
/// The agent sees the caller as a peer with an address of its own. It can answer calls, but whatever else it
/// sends there is dropped. The messages of one thread arrive in the order in which they were sent.
class Caller {
 public:
  /// Sends a message, without waiting for the agent. It blocks only while 64 MiB of earlier data is still
  /// unsent. If the agent is gone, the message is lost and this does not throw.
  template <class M>
  void send(const M& message) const {
    send_packet(detail::encode(message));
  }

  /// Sends a request, blocks until the reply comes, and returns it. It throws Timeout, Unreachable or
  /// RemoteError, as Socket::call does.
  template <detail::Request M>
  typename M::Reply call(const M& request, Duration timeout = forever) const {
    using Reply = typename M::Reply;
    return detail::decode<Reply>(*call_packet(detail::encode(request), detail::types_of<M, Reply>(), timeout));
  }

  /// @cond
  template <class M>
    requires(!detail::Request<M>)
  detail::NoReply<M> call(const M& /*message*/, Duration /*timeout*/ = forever) const {
    return {};
  }

 protected:
  explicit Caller(std::unique_ptr<detail::CallerLink> link);
  Caller(Caller&& other) noexcept;
  Caller& operator=(Caller&& other) noexcept;
  ~Caller();

  /// Throws Error if this has been moved from.
  detail::CallerLink& link() const;
  /// @endcond

 private:
  void send_packet(detail::PacketPtr packet) const;
  detail::PacketPtr call_packet(detail::PacketPtr request, detail::MessageTypes types, Duration timeout) const;

  std::unique_ptr<detail::CallerLink> link_;
};

}  // namespace amphi
