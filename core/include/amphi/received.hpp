/// @file
/// Received, a message together with its sender.
#pragma once

#include <amphi/socket.hpp>

#include <tuple>
#include <variant>

namespace amphi {

/// A message and its sender, as Agent::receive returns them and a handler gets them.
///
/// ```cpp
/// amphi::Received<Ping> request = self.receive<Ping>();
/// request.reply(Pong{request.message.n + 1});
/// ```
///
/// `auto [message, from] = self.receive<M>()` takes it apart.
template <class M>
class Received {
 public:
  M message;    ///< The message, which is a `std::variant` if several types were asked for.
  Socket from;  ///< A socket to the sender.

  /// Answers the request. You may keep the Received and reply later. If the request came by Socket::send, the
  /// reply goes back as a plain message. Throws Error if it came by a call that was already answered.
  template <detail::Request R = M>
  void reply(const typename R::Reply& answer) const {
    from.reply_packet(ticket_, detail::encode(answer));
  }

  /// Answers the request when `message` is a variant. Throws Error unless the variant holds a request with this
  /// type of reply.
  template <class Reply>
    requires(detail::shape_of<M> == detail::Shape::variant)
  void reply(const Reply& answer) const {
    const auto takes_answer = []<class Held>(const Held&) { return detail::AnsweredBy<Held, Reply>; };
    if (!std::visit(takes_answer, message)) {
      throw Error(detail::type_of<Reply>().name + " is not the reply to the message that was received");
    }
    from.reply_packet(ticket_, detail::encode(answer));
  }

  /// @cond
  template <class Reply = int>
    requires(!detail::Request<M> && detail::shape_of<M> != detail::Shape::variant)
  void reply(const Reply& /*answer*/) const {
    static_cast<void>(detail::NoReply<M>());
  }
  /// @endcond

  /// Returns `message` for index 0 and `from` for index 1, so that structured bindings work.
  template <std::size_t Index>
  auto& get() & {
    return std::get<Index>(std::tie(message, from));
  }

  /// Returns `message` or `from` of a constant.
  template <std::size_t Index>
  const auto& get() const& {
    return std::get<Index>(std::tie(message, from));
  }

  /// Returns `message` or `from` of a temporary, to be moved from.
  template <std::size_t Index>
  auto&& get() && {
    return std::move(get<Index>());
  }

 private:
  template <class... Ms>
  friend Received<detail::OneOf<Ms...>> detail::unpack(detail::Runtime&, const detail::Arrival&);

  template <class... Ms>
  Received(detail::Runtime& runtime, const detail::Arrival& arrival, detail::List<Ms...> /*types*/)
      : message(detail::decode_one_of<M, Ms...>(*arrival.packet)),
        from(runtime, arrival.packet->from),
        ticket_(arrival.request_id) {}

  detail::RequestId ticket_;
};

/// @cond
template <class... Ms>
Received<detail::OneOf<Ms...>> detail::unpack(Runtime& runtime, const Arrival& arrival) {
  return {runtime, arrival, List<Ms...>{}};
}
/// @endcond

}  // namespace amphi

/// @cond
/// Tells structured bindings that an amphi::Received has two parts.
template <class M>
struct std::tuple_size<amphi::Received<M>> : std::integral_constant<std::size_t, 2> {};

/// Tells structured bindings the types of the two parts of an amphi::Received.
template <std::size_t Index, class M>
struct std::tuple_element<Index, amphi::Received<M>> : std::tuple_element<Index, std::tuple<M, amphi::Socket>> {
};
/// @endcond
