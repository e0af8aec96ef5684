// Keeps the common case, a short queue and one open call, free of allocations.
#include "core/agent/inbox.hpp"

#include <optional>
#include <unordered_map>

#include "core/agent/backlog.hpp"
#include "core/lifecycle/loss.hpp"

namespace amphi::detail {
namespace {
constexpr int max_packets_passed_over = 32;
}

struct Inbox::Overflow {
  Backlog backlog;  ///< Older than all that is in the queue.
  std::map<CallId, Address> open_calls;
  std::optional<std::set<std::pair<Address, CallId>>> calls_by_callee;  ///< From when it is first needed.
  std::unordered_map<Address, Packet*> losses;  ///< The unread notices that are not outdated.
};

Inbox::Inbox() = default;
Inbox::~Inbox() = default;

Inbox::Overflow& Inbox::overflow() {
  if (!overflow_) overflow_ = std::make_unique<Overflow>();
  return *overflow_;
}

void Inbox::expect_reply(const Packet& request) {
  if (open_call_ == 0) {
    open_call_ = request.call;
    open_callee_ = request.to;
  } else {
    overflow().open_calls.emplace(request.call, request.to);
    if (overflow_->calls_by_callee) overflow_->calls_by_callee->emplace(request.to, request.call);
  }
}

bool Inbox::close_call(CallId call) {
  if (call == open_call_) {
    open_call_ = 0;
    return true;
  }
  if (!overflow_) return false;
  const auto closed = overflow_->open_calls.extract(call);
  if (closed && overflow_->calls_by_callee) overflow_->calls_by_callee->erase({closed.mapped(), call});
  return !closed.empty();
}

void Inbox::forget(CallId call) {
  if (close_call(call)) return;
  Filter its_end;
  its_end.call = call;
  take(its_end, forever.count());
}

void Inbox::deliver(PacketPtr packet, double now) {
  if (packet->ends_call() && !close_call(packet->call)) return;
  if (packet->kind == PacketKind::broken) {
    tell_of_loss(packet->from, packet->to, calls_to(packet->from),
                 [&](PacketPtr notice) { deliver(std::move(notice), now); });
    return;
  }
  if (packet->kind == PacketKind::lost) {
    packet->call = 0;  // Whatever came over the wire, it is not outdated yet.
    if (!overflow().losses.try_emplace(packet->from, packet.get()).second) return;
  } else if (overflow_ && !overflow_->losses.empty() && is_traffic(*packet)) {
    if (const auto loss = overflow_->losses.extract(packet->from)) mark_outdated(*loss.mapped());
  }
  packet->time = now;
  packet->order = arrivals_++;
  bytes_ += sizeof(Packet) + packet->size;
  queue_.push(std::move(packet));
}

std::vector<CallId> Inbox::calls_to(Address callee) {
  std::vector<CallId> calls;
  if (open_call_ != 0 && open_callee_ == callee) calls.push_back(open_call_);
  if (!overflow_) return calls;
  auto& index = overflow_->calls_by_callee;
  if (!index) {
    index.emplace();
    for (const auto& [call, its_callee] : overflow_->open_calls) index->emplace(its_callee, call);
  }
  for (auto open = index->lower_bound({callee, 0}); open != index->end() && open->first == callee; ++open)
    calls.push_back(open->second);
  return calls;
}

Address Inbox::callee_of(CallId call) const {
  if (call == open_call_) return call != 0 ? open_callee_ : Address();
  if (!overflow_) return {};
  const auto open = overflow_->open_calls.find(call);
  return open != overflow_->open_calls.end() ? open->second : Address();
}

CallId Inbox::newest_open_call() const {
  if (!overflow_ || overflow_->open_calls.empty()) return open_call_;
  return std::max(open_call_, overflow_->open_calls.rbegin()->first);
}

PacketPtr Inbox::take(const Filter& filter, double deadline, std::uint64_t since) {
  PacketPtr packet = overflow_ ? overflow_->backlog.take(filter, deadline, since) : nullptr;
  if (!packet) packet = take_from_queue(filter, deadline, since);
  if (!packet) return nullptr;
  bytes_ -= sizeof(Packet) + packet->size;
  if (packet->kind == PacketKind::lost && !is_outdated(*packet)) overflow_->losses.erase(packet->from);
  return packet;
}

PacketPtr Inbox::take_from_queue(const Filter& filter, double deadline, std::uint64_t since) {
  Packet* previous = nullptr;
  int passed_over = 0;
  for (Packet* packet = queue_.front(); packet != nullptr && packet->time <= deadline; packet = packet->next) {
    if (packet->order >= since && filter.accepts(*packet)) return queue_.remove_after(previous);
    previous = packet;
    if (++passed_over > max_packets_passed_over) overflow().backlog.add(queue_.pop());
  }
  return nullptr;
}

PacketQueue Inbox::take_all() {
  PacketQueue all = overflow_ ? overflow_->backlog.release() : PacketQueue();
  while (!queue_.empty()) all.push(queue_.pop());
  return all;
}

PacketQueue Inbox::discard(const std::function<bool(const Packet&)>& is_unwanted) {
  PacketQueue discarded;
  for (PacketQueue all = take_all(); !all.empty();) {
    PacketPtr packet = all.pop();
    const bool goes = packet->kind <= PacketKind::request && is_unwanted(*packet);
    if (goes) bytes_ -= sizeof(Packet) + packet->size;
    (goes ? discarded : queue_).push(std::move(packet));
  }
  return discarded;
}

PacketQueue Inbox::release() {
  PacketQueue all = take_all();
  overflow_.reset();
  open_call_ = 0;
  bytes_ = 0;
  return all;
}

}  // namespace amphi::detail
