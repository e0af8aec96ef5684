// The packets that Amphi itself makes, and a queue for packets of any kind.
#pragma once

#include <amphi/message.hpp>

#include <string>
#include <utility>

namespace amphi::detail {

/// The bytes that the envelope adds to a message on the wire. `sim` charges the same.
inline constexpr std::size_t envelope_bytes = 48;

/// Why a call ends without its reply. It crosses the wire: see docs/wire.md.
struct CallFailure {
  enum class Kind : std::uint8_t { unreachable, no_handler, other_schema, thrown };

  Kind kind = Kind::unreachable;
  std::string cause;
  std::string host;
  std::string role;
};
AMPHI_MESSAGE(CallFailure, kind, cause, host, role);

/// What RemoteError gives as its cause. `request` is the name of the request's type.
std::string cause_of(const CallFailure& failure, std::string_view request);

PacketPtr make_failure(Address callee, Address caller, CallId call, const CallFailure& failure);
PacketPtr make_lost(Address gone, Address told);
PacketPtr copy_of(const Packet& packet);

/// Whether it is a callee's answer that its handler threw or that it cannot take the request. The other
/// failures are Amphi's own word that the callee is gone.
inline bool is_error_reply(const Packet& packet) {
  return packet.kind == PacketKind::failure && packet.size > 0 &&
         static_cast<CallFailure::Kind>(*packet.payload()) != CallFailure::Kind::unreachable;
}

/// Whether an agent sent it, so that it counts in the report and is drawn in a trace.
inline bool is_traffic(const Packet& packet) {
  return packet.kind <= PacketKind::reply || is_error_reply(packet);
}

/// First in, first out, linked through the packets themselves.
class PacketQueue {
 public:
  PacketQueue() = default;
  PacketQueue(PacketQueue&& other) noexcept { *this = std::move(other); }
  PacketQueue& operator=(PacketQueue&& other) noexcept {
    std::swap(head_, other.head_);
    std::swap(tail_, other.tail_);
    return *this;
  }
  ~PacketQueue() { clear(); }

  bool empty() const { return head_ == nullptr; }
  /// Returns null if the queue is empty. Follow `Packet::next` for the other packets.
  Packet* front() const { return head_; }

  void push(PacketPtr packet) {
    packet->next = nullptr;
    (empty() ? head_ : tail_->next) = packet.get();
    tail_ = packet.release();
  }

  PacketPtr pop() { return remove_after(nullptr); }

  /// Removes the first packet if `previous` is null.
  PacketPtr remove_after(Packet* previous) {
    Packet*& link = previous != nullptr ? previous->next : head_;
    Packet* removed = std::exchange(link, link->next);
    if (removed == tail_) tail_ = previous;
    return PacketPtr(removed);
  }

  void clear() {
    while (!empty()) pop();
  }

 private:
  Packet* head_ = nullptr;
  Packet* tail_ = nullptr;
};

}  // namespace amphi::detail
