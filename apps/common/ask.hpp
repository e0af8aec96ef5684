// Calls for peers that are client and server at once. Two peers that `call` each other wait for ever, so these
// keep the caller's handlers running. A peer that has failed, or is too slow, gives no reply.
#pragma once

#include <amphi/amphi.hpp>

namespace apps {

template <class Reply>
std::optional<Reply> reply_of(const amphi::Future<Reply>& call) {
  try {
    return call.get();
  } catch (const amphi::Timeout&) {
    return std::nullopt;
  } catch (const amphi::Unreachable&) {
    return std::nullopt;
  }
}

/// Asks all at once. The replies are in the order of `peers`.
template <class Request, class Reply = typename Request::Reply>
std::vector<std::optional<Reply>> ask_all(amphi::Agent& self, std::span<const amphi::Address> peers,
                                          const Request& request, amphi::Duration timeout) {
  std::vector<std::optional<Reply>> replies(peers.size());
  std::size_t pending = peers.size();
  for (std::size_t i = 0; i < peers.size(); ++i) {
    self.connect(peers[i]).call_async(request, timeout).then([&, i](const amphi::Future<Reply>& call) {
      --pending;
      replies[i] = reply_of(call);
    });
  }
  while (pending > 0) self.run_one();  // NOLINT(bugprone-infinite-loop): the continuations count down.
  return replies;
}

template <class Request>
std::optional<typename Request::Reply> ask(amphi::Agent& self, amphi::Address peer, const Request& request,
                                           amphi::Duration timeout) {
  return std::move(ask_all(self, {&peer, 1}, request, timeout).front());
}

}  // namespace apps
