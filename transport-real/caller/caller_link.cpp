// The members of Caller, and the wait for a reply on a thread that is no agent's.
#include "transport-real/caller/caller_link.hpp"

#include <cmath>
#include <thread>

#include "core/agent/calls.hpp"

namespace amphi {
namespace detail {

void CallerLink::send(PacketPtr packet) {
  if (forward(std::move(packet))) return;
  while (!has_room()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

PacketPtr CallerLink::call(PacketPtr request, MessageTypes types, Duration timeout) {
  constexpr Duration longest_wait = std::chrono::years(100);
  if (std::isnan(timeout.count())) throw Error("a duration is not a number");
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::ceil<std::chrono::nanoseconds>(
                                                               std::clamp(timeout, Duration(), longest_wait));
  OpenCall open;
  std::unique_lock lock(mutex_);
  const CallId id = request->call = ++last_call_;
  request->kind = PacketKind::request;
  calls_.emplace(id, &open);
  lock.unlock();
  try {
    forward(std::move(request));
  } catch (...) {
    lock.lock();
    calls_.erase(id);
    throw;
  }
  lock.lock();
  open.ended.wait_until(lock, deadline, [&] { return open.end != nullptr; });
  calls_.erase(id);
  lock.unlock();
  Call{id, callee(), types, timeout, 0}.check(open.end.get());
  return std::move(open.end);
}

PacketPtr CallerLink::receive(PacketPtr packet) {
  if (packet->kind == PacketKind::request)
    return make_failure(packet->to, packet->from, packet->call,
                        {CallFailure::Kind::no_handler, "", "", "caller"});
  if (packet->kind == PacketKind::broken) fail_calls("the agent has crashed");
  if (!packet->ends_call()) return nullptr;
  const std::scoped_lock lock(mutex_);
  if (const auto open = calls_.extract(packet->call)) {
    open.mapped()->end = std::move(packet);
    open.mapped()->ended.notify_one();
  }
  return nullptr;
}

void CallerLink::fail_calls(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  for (const auto& [id, open] : std::exchange(calls_, {})) {
    open->end = make_failure({}, {}, id, {.cause = cause});
    open->ended.notify_one();
  }
}

bool CallerLink::has_open_calls() {
  const std::scoped_lock lock(mutex_);
  return !calls_.empty();
}

}  // namespace detail

Caller::Caller(std::unique_ptr<detail::CallerLink> link) : link_(std::move(link)) {}
Caller::Caller(Caller&& other) noexcept = default;
Caller& Caller::operator=(Caller&& other) noexcept = default;
Caller::~Caller() = default;

detail::CallerLink& Caller::link() const {
  if (!link_) throw Error("this Client or Node has been moved from");
  return *link_;
}

void Caller::send_packet(detail::PacketPtr packet) const { link().send(std::move(packet)); }

detail::PacketPtr Caller::call_packet(detail::PacketPtr request, detail::MessageTypes types,
                                      Duration timeout) const {
  return link().call(std::move(request), types, timeout);
}

}  // namespace amphi
