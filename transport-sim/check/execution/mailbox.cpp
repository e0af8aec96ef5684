// Keeps the list of packets that the present wait could read, without going through all that are unread at
// each wait.
#include "transport-sim/check/execution/mailbox.hpp"

#include <utility>

#include "core/message/addressing.hpp"

namespace amphi::check {
namespace {

using detail::Addressing;
using detail::Filter;

/// Going through this many slots costs less than any bookkeeping that would avoid it.
constexpr std::size_t few_slots = 16;

/// What a packet is found by in the index. Two that share a key by chance are told apart by the filter.
std::uint64_t key_of(const detail::Packet& packet) {
  return packet.ends_call() ? packet.call : Addressing::bits(packet.from);
}

/// The key of all that the filter accepts, if there is one.
std::optional<std::uint64_t> key_of(const Filter& filter) {
  if (filter.call != 0) return filter.call;
  if (filter.from && !filter.any_reply) return Addressing::bits(filter.from);
  return std::nullopt;
}

bool accepts_nothing(const Filter& filter) {
  return filter.types.empty() && filter.call == 0 && filter.unhandled == Filter::Unhandled::none &&
         !filter.any_reply && !filter.any_loss;
}

/// Neither has a test. The binding stops compiling if Filter gains a field.
bool accept_the_same(const Filter& filter, const Filter& other) {
  const auto& [types, from, call, test, unhandled, any_reply, any_loss, idle] = filter;
  return std::ranges::equal(types, other.types) && from == other.from && call == other.call &&
         unhandled == other.unhandled && any_reply == other.any_reply && any_loss == other.any_loss;
}

}  // namespace

void Mailbox::post(const QueuedPacket& queued) {
  if (queued.packet->ends_call()) {
    if (const auto call = open_calls_.find(queued.packet->call); call != open_calls_.end())
      ++call.value().unread_ends;
  }
  append(queued);
}

void Mailbox::append(const QueuedPacket& queued) {
  const auto [entry, is_new] =
      lane_of_channel_.try_emplace(queued.channel, static_cast<std::uint32_t>(lanes_.size()));
  if (is_new) {
    lanes_.emplace_back();
    standing_.candidates_in_lane.push_back(0);
    passing_.candidates_in_lane.push_back(0);
  }
  Lane& lane = lanes_[entry->second];
  const auto position = static_cast<Position>(slots_.size());
  (lane.last != none ? slots_[lane.last].next_in_lane : lane.first) = position;
  lane.last = position;
  slots_.push_back({queued, entry->second});
}

std::vector<QueuedPacket> Mailbox::unread() const {
  std::vector<QueuedPacket> packets;
  for (const Slot& slot : slots_) {
    if (!slot.is_taken) packets.push_back(slot.queued);
  }
  return packets;
}

std::vector<QueuedPacket> Mailbox::release() {
  if (!open_calls_.empty()) open_calls_.clear();
  if (slots_.empty()) return {};
  thrown_ = nullptr;
  std::vector<QueuedPacket> packets = unread();
  clear_slots();
  return packets;
}

void Mailbox::clear_slots() {
  restart(standing_);
  restart(passing_);
  for (const Slot& slot : slots_) lanes_[slot.lane] = {};
  slots_.clear();
  taken_ = 0;
  index_.clear();
  indexed_ = 0;
}

void Mailbox::forget(detail::CallId call) {
  const auto open = open_calls_.find(call);
  if (open == open_calls_.end()) return;
  if (open->second.unread_ends > 0) restart(standing_);
  open_calls_.erase(open);
}

bool Mailbox::is_open(detail::CallId call) const {
  const auto open = open_calls_.find(call);
  return open != open_calls_.end() && open->second.unread_ends == 0;
}

std::vector<detail::CallId> Mailbox::calls_to(Address callee) const {
  std::vector<detail::CallId> calls;
  for (const auto& [call, open] : open_calls_) {
    if (open.callee == callee && open.unread_ends == 0) calls.push_back(call);
  }
  std::ranges::sort(calls);
  return calls;
}

void Mailbox::restart(Selection& selection) {
  for (const Position position : selection.candidates) selection.candidates_in_lane[slots_[position].lane] = 0;
  selection.candidates.clear();
  selection.scanned = 0;
  selection.arrived = 0;
}

void Mailbox::begin_wait(const Filter& filter, std::size_t count) {
  const std::optional<std::uint64_t> key = key_of(filter);
  const bool is_sleep = accepts_nothing(filter);
  if (key || is_sleep || count > 1 || filter.test) {
    wait_ = &passing_;
    restart(passing_);
    passing_.filter = &filter;
    passing_.count = count;
    if (is_sleep) passing_.scanned = static_cast<Position>(slots_.size());
    if (key && slots_.size() > few_slots) scan_index(*key);
    return;
  }
  wait_ = &standing_;
  if (accept_the_same(filter, standing_filter_)) return;
  restart(standing_);
  standing_types_.assign(filter.types.begin(), filter.types.end());
  standing_filter_ = filter;
  standing_filter_.types = standing_types_;
}

void Mailbox::scan() {
  for (; wait_->scanned < slots_.size(); ++wait_->scanned) consider(*wait_, wait_->scanned);
}

void Mailbox::scan_index(std::uint64_t key) {
  for (; indexed_ < slots_.size(); ++indexed_)
    index_.emplace(key_of(*slots_[indexed_].queued.packet), indexed_);
  for (auto [entry, end] = index_.equal_range(key); entry != end;) {
    consider(passing_, entry->second);
    entry = slots_[entry->second].is_taken ? index_.erase(entry) : std::next(entry);
  }
  passing_.scanned = indexed_;
}

/// The earlier packets of its lane have been considered.
void Mailbox::consider(Selection& selection, Position position) {
  const Slot& slot = slots_[position];
  std::uint32_t& in_lane = selection.candidates_in_lane[slot.lane];
  if (slot.is_taken || in_lane >= selection.count || !matches(*selection.filter, *slot.queued.packet)) return;
  ++in_lane;
  if (slot.queued.has_arrived) ++selection.arrived;
  std::vector<Position>& candidates = selection.candidates;
  if (candidates.empty() || candidates.back() < position) {
    candidates.push_back(position);
  } else {
    candidates.insert(std::ranges::lower_bound(candidates, position), position);
  }
}

bool Mailbox::matches(const Filter& filter, const detail::Packet& packet) {
  if (packet.ends_call() && !open_calls_.contains(packet.call)) return false;
  try {
    return filter.accepts(packet);
  } catch (...) {
    thrown_ = std::current_exception();
    return true;
  }
}

void Mailbox::rethrow() {
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
}

void Mailbox::take(std::span<const std::size_t> chosen) {
  for (const std::size_t index : chosen) remove(wait_->candidates[index]);
  if (2 * taken_ <= slots_.size() + few_slots) return;
  const std::vector<QueuedPacket> packets = unread();
  clear_slots();
  for (const QueuedPacket& queued : packets) append(queued);
}

void Mailbox::remove(Position position) {
  Slot& slot = slots_[position];
  Lane& lane = lanes_[slot.lane];
  withdraw_standing_candidate(slot.lane);
  slot.is_taken = true;
  ++taken_;

  Position before = none;
  for (Position earlier = lane.first; earlier != position; earlier = slots_[earlier].next_in_lane) {
    slots_[earlier].queued.has_arrived = true;
    before = earlier;
  }
  (before != none ? slots_[before].next_in_lane : lane.first) = slot.next_in_lane;
  if (lane.last == position) lane.last = before;

  if (const detail::Packet& packet = *slot.queued.packet; packet.ends_call()) {
    --open_calls_[packet.call].unread_ends;
    forget(packet.call);
  }
  for (Position next = lane.first; next < standing_.scanned && standing_.candidates_in_lane[slot.lane] == 0;
       next = slots_[next].next_in_lane) {
    consider(standing_, next);
  }
}

void Mailbox::withdraw_standing_candidate(std::uint32_t lane) {
  std::uint32_t& in_lane = standing_.candidates_in_lane[lane];
  for (Position position = lanes_[lane].first; in_lane > 0; position = slots_[position].next_in_lane) {
    const auto found = std::ranges::lower_bound(standing_.candidates, position);
    if (found == standing_.candidates.end() || *found != position) continue;
    standing_.candidates.erase(found);
    --in_lane;
    if (slots_[position].queued.has_arrived) --standing_.arrived;
  }
}

}  // namespace amphi::check
