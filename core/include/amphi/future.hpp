#pragma once

#include <amphi/detail/callback.hpp>
#include <amphi/detail/codec.hpp>

namespace amphi {

namespace detail {

class PendingCall;

/// Blocks until the call ends. Returns its reply or throws its error.
const Packet& await_reply(PendingCall& call);
void continue_with(const std::shared_ptr<PendingCall>& call, Callback<> continuation);

}  // namespace detail

/// The reply to a call that is under way. Copies share it.
template <class Reply>
class Future {
 public:
  /// Blocks, and returns or throws as `Socket::call` does.
  Reply get() const { return detail::decode<Reply>(detail::await_reply(*call_)); }

  /// Calls `continuation` inside `Agent::run` once the call has ended. If it takes the reply, a failed call
  /// throws out of `run`. If it takes the future, it can catch the error around `get()`.
  template <class Continuation>
  void then(Continuation continuation) const {
    auto resume = [future = *this, continuation = std::move(continuation)]() mutable {
      if constexpr (std::is_invocable_v<Continuation&, Reply>) {
        continuation(future.get());
      } else {
        continuation(future);
      }
    };
    detail::continue_with(call_, detail::make_callback<>(std::move(resume)));
  }

 private:
  friend class Socket;

  explicit Future(std::shared_ptr<detail::PendingCall> call) : call_(std::move(call)) {}

  std::shared_ptr<detail::PendingCall> call_;
};

}  // namespace amphi
