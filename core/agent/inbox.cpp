#include "core/agent/inbox.hpp"

#include <unordered_set>

#include "core/agent/backlog.hpp"

namespace amphi::detail {
namespace {
constexpr int max_packets_passed_over = 32;
}

struct Inbox::Overflow {
  Backlog backlog;  ///< Older than all that is in the queue.
  std::map<CallId, Address> open_calls;
  std::unordered_set<Address> losses;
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
  }
}

bool Inbox::close_call(CallId call) {
  if (call != open_call_) return overflow_ && overflow_->open_calls.erase(call) != 0;
  open_call_ = 0;
  return true;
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
    for (const CallId call : calls_to(packet->from))
      deliver(make_failure(packet->from, packet->to, call, {}), now);
    packet->kind = PacketKind::lost;
  }
  if (packet->kind == PacketKind::lost && !overflow().losses.insert(packet->from).second) return;
  packet->time = now;
  packet->order = arrivals_++;
  bytes_ += sizeof(Packet) + packet->size;
  queue_.push(std::move(packet));
}

std::vector<CallId> Inbox::calls_to(Address callee) const {
  std::vector<CallId> calls;
  if (open_call_ != 0 && open_callee_ == callee) calls.push_back(open_call_);
  if (!overflow_) return calls;
  for (const auto& [call, its_callee] : overflow_->open_calls) {
    if (its_callee == callee) calls.push_back(call);
  }
  return calls;
}

PacketPtr Inbox::take(const Filter& filter, double deadline, std::uint64_t since) {
  PacketPtr packet = overflow_ ? overflow_->backlog.take(filter, deadline, since) : nullptr;
  if (!packet) packet = take_from_queue(filter, deadline, since);
  if (!packet) return nullptr;
  bytes_ -= sizeof(Packet) + packet->size;
  if (packet->kind == PacketKind::lost) overflow_->losses.erase(packet->from);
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

PacketQueue Inbox::release() {
  PacketQueue all = overflow_ ? overflow_->backlog.release() : PacketQueue();
  while (!queue_.empty()) all.push(queue_.pop());
  overflow_.reset();
  open_call_ = 0;
  bytes_ = 0;
  return all;
}

}  // namespace amphi::detail
