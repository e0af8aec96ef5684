// Waits for the end of a call, and turns it into a reply, Timeout, Unreachable or RemoteError.
#include "core/agent/calls.hpp"

#include "core/agent/event_loop.hpp"

namespace amphi::detail {

Call Call::start(Runtime& runtime, Address callee, PacketPtr request, MessageTypes types, Duration timeout) {
  const double deadline = runtime.deadline_after(timeout);
  return {runtime.send_request(callee, std::move(request)), callee, types, timeout, deadline};
}

PacketPtr Call::await_end(Runtime& runtime) const {
  if (runtime.killed() && std::uncaught_exceptions() > 0) {
    // A destructor that calls on the way out can catch this, and the unwinding goes on.
    return make_failure(callee, {}, id, {});
  }
  Filter filter;
  filter.types = types;
  filter.from = callee;
  filter.call = id;
  PacketPtr end = runtime.wait(filter, deadline);
  if (!end) runtime.forget(id);
  return end;
}

void Call::check(const Packet* end) const {
  const std::string& request = types[0]->name;
  if (end == nullptr)
    throw Timeout(fmt::format("{} did not answer {} within {:g} s", callee, request, timeout.count()));
  if (end->kind == PacketKind::reply) {
    if (reads(*types[1], *end)) return;
    throw Error(fmt::format("{} answered {} with another type than this program's {}", callee, request,
                            types[1]->name));
  }
  const auto failure = decode<CallFailure>(*end);
  if (failure.kind == CallFailure::Kind::unreachable)
    throw Unreachable(fmt::format("{} is not there to answer {}{}{}", callee, request,
                                  failure.cause.empty() ? "" : ": ", failure.cause));
  throw RemoteError(cause_of(failure, request), failure.host, failure.role);
}

PendingCall::PendingCall(Runtime& runtime, const Call& call)
    : runtime_(runtime), loop_(&runtime.loop()), call_(call) {
  loop_->add_call(call_.id, *this);
}

PendingCall::~PendingCall() {
  if (loop_ == nullptr) return;
  loop_->remove_call(call_.id);
  runtime_.forget(call_.id);
}

const Packet& PendingCall::await_reply() {
  if (loop_ != nullptr) end(call_.await_end(runtime_));
  call_.check(end_.get());
  return *end_;
}

void PendingCall::continue_with(Callback<> continuation) {
  if (loop_ == nullptr) {
    runtime_.loop().add_continuation(std::move(continuation));
    return;
  }
  continuations_.push_back(std::move(continuation));
  if (continuations_.size() > 1 || call_.deadline == never) return;
  timeout_ = loop_->add_timer(call_.deadline, 0, make_callback<>([this] {
                                EventLoop& loop = *loop_;
                                runtime_.forget(call_.id);
                                end(nullptr);
                                loop.run_continuation();
                              }));
}

void PendingCall::end(PacketPtr packet) {
  if (packet && packet->time <= call_.deadline) end_ = std::move(packet);
  for (Callback<>& continuation : continuations_) loop_->add_continuation(std::move(continuation));
  detach();
}

void PendingCall::detach() {
  timeout_.cancel();
  std::exchange(loop_, nullptr)->remove_call(call_.id);
  const auto keep_alive = std::exchange(continuations_, {});
}

const Packet& await_reply(PendingCall& call) { return call.await_reply(); }

void continue_with(const std::shared_ptr<PendingCall>& call, Callback<> continuation) {
  call->continue_with(std::move(continuation));
}

}  // namespace amphi::detail
