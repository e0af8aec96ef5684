// The members of Caller, and the wait for a reply on a thread that is no agent's.
#include "transport-real/caller/caller_link.hpp"

#include <cmath>
#include <thread>

#include "core/agent/calls.hpp"
#include "transport-real/io/reactor.hpp"

namespace amphi {
namespace detail {

void CallerLink::send(PacketPtr packet) {
  if (forward(std::move(packet))) return;
  while (!has_room()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

PacketPtr CallerLink::call(PacketPtr request, MessageTypes types, Duration timeout) {
  if (std::isnan(timeout.count())) throw Error("a duration is not a number");
  const real::Clock::time_point deadline = real::time_after(real::Clock::now(), timeout.count());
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
  real::wait_until(open.ended, lock, deadline, [&] { return open.end != nullptr; });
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
  if (const auto open = calls_.find(packet->call); open != calls_.end() && !open->second->end) {
    open->second->end = std::move(packet);
    open->second->ended.notify_one();
  }
  return nullptr;
}

void CallerLink::note_sent(const Packet& packet) {
  if (packet.kind != PacketKind::request) return;
  const std::scoped_lock lock(mutex_);
  calls_.at(packet.call)->is_sent = true;
}

void CallerLink::fail_calls(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  for (const auto& [id, open] : calls_) {
    if (!open->is_sent || open->end) continue;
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
