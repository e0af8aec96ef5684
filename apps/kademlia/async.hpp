// Calls and loops that end in a callback. A node never waits, so its operations cannot hold each other up.
#pragma once

#include <amphi/amphi.hpp>

#include <functional>
#include <memory>
#include <utility>

namespace kademlia {

/// What to do with the result of an operation.
template <class... Results>
using Then = std::function<void(Results...)>;

constexpr amphi::Duration call_timeout{3};

/// Gives `then` the reply, or nothing if the peer is gone, slow, refuses or talks nonsense.
template <class Request, class Function, class Reply = typename Request::Reply>
void call(const amphi::Socket& peer, const Request& request, Function then,
          amphi::Duration timeout = call_timeout) {
  peer.call_async(request, timeout).then([then = std::move(then)](const amphi::Future<Reply>& ended) {
    std::optional<Reply> reply;
    try {
      reply = ended.get();
    } catch (const amphi::Error&) {
      reply = std::nullopt;
    }
    then(std::move(reply));
  });
}

/// The state of for_each(), which lives as long as a step is under way.
template <class Item>
struct Loop : std::enable_shared_from_this<Loop<Item>> {
  std::vector<Item> items;
  std::size_t width = 1;
  std::function<void(const Item&, Then<>)> step;
  Then<> then;
  std::size_t started = 0;
  std::size_t ended = 0;
  bool is_advancing = false;

  void advance() {
    if (std::exchange(is_advancing, true)) return;  // Steps that end at once must not pile up on the stack.
    while (started < items.size() && started - ended < width) {
      step(items[started++], [loop = this->shared_from_this()] {
        ++loop->ended;
        loop->advance();
      });
    }
    is_advancing = false;
    if (ended == items.size()) then();
  }
};

constexpr std::size_t all_at_once = std::numeric_limits<std::size_t>::max();

/// Starts `step(item, next)` for each item, up to `width` at a time. A step ends by calling `next`.
template <class Item, class Step>
void for_each(std::vector<Item> items, std::size_t width, Step step, Then<> then) {
  const auto loop = std::make_shared<Loop<Item>>();
  loop->items = std::move(items);
  loop->width = width;
  loop->step = std::move(step);
  loop->then = std::move(then);
  loop->advance();
}

}  // namespace kademlia
