#pragma once

#include <amphi/socket.hpp>

#include <tuple>
#include <variant>

namespace amphi {

/// A message and its sender. `auto [message, from] = ...` takes it apart.
template <class M>
class Received {
 public:
  M message;
  Socket from;

  /// Answers a request, once, now or later. One that came by `send` gets the reply as a plain message.
  template <detail::Request R = M>
  void reply(const typename R::Reply& answer) const {
    from.reply_packet(ticket_, detail::encode(answer));
  }

  /// The same where `message` is a variant. Throws Error unless it holds a request with this type of reply.
  template <class Reply>
    requires(detail::shape_of<M> == detail::Shape::variant)
  void reply(const Reply& answer) const {
    const auto takes_answer = []<class Held>(const Held&) { return detail::AnsweredBy<Held, Reply>; };
    if (!std::visit(takes_answer, message)) {
      throw Error(detail::type_of<Reply>().name + " is not the reply to the message that was received");
    }
    from.reply_packet(ticket_, detail::encode(answer));
  }

  template <std::size_t Index>
  auto& get() & {
    return std::get<Index>(std::tie(message, from));
  }
  template <std::size_t Index>
  const auto& get() const& {
    return std::get<Index>(std::tie(message, from));
  }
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
        ticket_(arrival.ticket) {}

  detail::Ticket ticket_;
};

template <class... Ms>
Received<detail::OneOf<Ms...>> detail::unpack(Runtime& runtime, const Arrival& arrival) {
  return {runtime, arrival, List<Ms...>{}};
}

}  // namespace amphi

template <class M>
struct std::tuple_size<amphi::Received<M>> : std::integral_constant<std::size_t, 2> {};

template <std::size_t Index, class M>
struct std::tuple_element<Index, amphi::Received<M>> : std::tuple_element<Index, std::tuple<M, amphi::Socket>> {
};
