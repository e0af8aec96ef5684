// Keeps the list of packets that the present wait could read.
#include "transport-sim/check/execution/mailbox.hpp"

#include <utility>

namespace amphi::check {

std::vector<QueuedPacket> Mailbox::release() {
  open_calls_.clear();
  clear_candidates();
  scanned_ = 0;
  thrown_ = nullptr;
  if (queue_.empty()) return {};  // Keeps the buffer.
  return std::exchange(queue_, {});
}

std::vector<detail::CallId> Mailbox::calls_to(Address callee) const {
  std::vector<detail::CallId> calls;
  for (const OpenCall& open : open_calls_) {
    const auto ends_it = [&](const QueuedPacket& queued) {
      return queued.packet->ends_call() && queued.packet->call == open.id;
    };
    if (open.callee == callee && std::ranges::none_of(queue_, ends_it)) calls.push_back(open.id);
  }
  return calls;
}

void Mailbox::clear_candidates() {
  if (!candidates_.empty()) std::ranges::fill(candidates_in_channel_, 0);
  candidates_.clear();
}

void Mailbox::begin_wait(const detail::Filter& filter, std::size_t count) {
  filter_ = &filter;
  count_ = count;
  scanned_ = 0;
  clear_candidates();
}

bool Mailbox::matches(const detail::Packet& packet) {
  if (packet.ends_call() && std::ranges::count(open_calls_, packet.call, &OpenCall::id) == 0) return false;
  try {
    return filter_->accepts(packet);
  } catch (...) {
    thrown_ = std::current_exception();
    return true;
  }
}

void Mailbox::scan() {
  for (; scanned_ < queue_.size(); ++scanned_) {
    const QueuedPacket& queued = queue_[scanned_];
    if (queued.channel >= candidates_in_channel_.size()) candidates_in_channel_.resize(queued.channel + 1);
    if (candidates_in_channel_[queued.channel] >= count_ || !matches(*queued.packet)) continue;
    ++candidates_in_channel_[queued.channel];
    candidates_.push_back(scanned_);
  }
}

void Mailbox::rethrow() {
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
}

bool Mailbox::is_filled() const {
  const auto arrived =
      std::ranges::count_if(candidates_, [this](std::size_t at) { return queue_[at].has_arrived; });
  return std::cmp_greater_equal(arrived, count_);
}

void Mailbox::take(std::span<const std::size_t> chosen) {
  for (auto index = chosen.rbegin(); index != chosen.rend(); ++index) {
    const auto taken = queue_.begin() + static_cast<std::ptrdiff_t>(candidates_[*index]);
    if (taken->packet->ends_call()) forget(taken->packet->call);
    for (auto earlier = queue_.begin(); earlier != taken; ++earlier)
      earlier->has_arrived |= earlier->channel == taken->channel;
    queue_.erase(taken);
  }
  clear_candidates();
}

}  // namespace amphi::check
