// The backend of `check`: each thing that an agent does becomes an event, and each choice a question to the
// scheduler.
#include "transport-sim/check/execution/check_agent.hpp"

#include <cmath>

#include "core/lifecycle/loss.hpp"
#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

using detail::Filter;
using detail::PacketKind;
using Kind = Event::Kind;

void CheckAgent::reset(const detail::Identity& identity, const CheckAgent* parent) {
  identity_ = identity;
  store_ = {};
  mailbox_.release();
  time_ = parent != nullptr ? parent->time_ : 0;
  clock_ = {.agent = index_};
  if (parent != nullptr) clock_ = execution_.record().clocks.learn(clock_, parent->clock_);
  early_timeouts_ = 0;
  losses_known_ = 0;
  begin_life(0);
}

void CheckAgent::begin_life(detail::Life life) {
  runtime_.emplace(*this, execution_.context(), identity_, life);
  life_ = life;
  next_life_.reset();
  has_computed_ = false;
  polls_in_a_row_ = 0;
  is_woken_to_stop_ = false;
  state_ = State::ready;
  execution_.schedule(index_);
}

void CheckAgent::resume() {
  if (state_ != State::ready) return;  // A fault has struck since it was scheduled.
  if (clock_.tick == 0 && !fiber_.is_started()) maybe_crash();
  if (fiber_.resume(*runtime_, execution_.stacks())) return;
  state_ = State::gone;
  if (next_life_) {
    note({.kind = Kind::restart});
    begin_life(*next_life_);
  } else if (runtime_->has_returned()) {
    if (FaultInjector* faults = execution_.faults()) faults->lifecycle().note_end(index_);
    execution_.delivery().close(*this, note({.kind = Kind::end}));
  }
}

void CheckAgent::unwind() {
  if (state_ != State::gone && fiber_.is_started()) {
    runtime_->kill();
    fiber_.resume(*runtime_, execution_.stacks());
  }
  state_ = State::gone;
  runtime_.reset();
}

void CheckAgent::request_stop(double time) {
  if (state_ == State::gone) return;
  stop_time_ = time;
  unread_at_stop_.clear();
  for (const QueuedPacket& queued : mailbox_.unread()) unread_at_stop_.insert(queued.packet);
  note_at(time, {.kind = Kind::stop});
  const bool has_handler = runtime_->request_stop();
  if (state_ != State::waiting) return;
  is_woken_to_stop_ = !has_handler || yield_to_stop();
  if (is_woken_to_stop_) end_wait({});
  execution_.update_moves(*this);
}

bool CheckAgent::yield_to_stop() {
  if (!runtime_->may_heed_stop() || deadline_ < stop_time_) return false;
  std::size_t ahead = 0;
  for (std::size_t index = 0; index < mailbox_.candidates(); ++index)
    ahead += unread_at_stop_.count(mailbox_.candidate(index).packet);
  deadline_ = identity_.spec->kill_time;
  return ahead < count_;
}

VectorClock CheckAgent::vector_clock() const { return execution_.record().clocks[clock_]; }

bool CheckAgent::is_certain_of(const EventId& id) const {
  return id.phase < execution_.phase() || vector_clock().includes(id);
}

EventId CheckAgent::next_event_id() const { return {index_, clock_.tick + 1, execution_.phase()}; }

const Event& CheckAgent::note(Event event) {
  event.id = next_event_id();
  event.time = time_;
  ++clock_.tick;
  event.clock = clock_;
  return execution_.add_event(std::move(event));
}

const Event& CheckAgent::note_at(double time, Event event) {
  time_ = std::max(time_, time);
  return note(std::move(event));
}

void CheckAgent::post(const QueuedPacket& queued) {
  mailbox_.post(queued);
  if (state_ != State::waiting) return;
  // The filter's test is this agent's code, and a crash in it is this agent's.
  detail::Runtime* const running = std::exchange(detail::Runtime::current(), &*runtime_);
  mailbox_.scan();
  detail::Runtime::current() = running;
  execution_.update_moves(*this);
}

bool CheckAgent::can_time_out() const {
  return state_ == State::waiting && deadline_ != detail::never && deadline_ <= execution_.bounds().horizon;
}

bool CheckAgent::can_time_out_early() const {
  return can_time_out() && early_timeouts_ < execution_.bounds().timeouts && !mailbox_.is_filled();
}

void CheckAgent::end_wait(const Move& move) {
  move_ = move;
  state_ = State::ready;
  execution_.schedule(index_);
}

void CheckAgent::await_move(const Filter& filter, std::size_t count, double deadline) {
  filter_ = &filter;
  count_ = count;
  deadline_ = std::min(paced(deadline), identity_.spec->kill_time);
  mailbox_.begin_wait(filter, count);
  mailbox_.scan();
  chosen_.clear();
  if (yield_to_stop()) return;
  state_ = State::waiting;
  fiber_.suspend();

  if (std::exchange(is_woken_to_stop_, false) || runtime_->killed()) return;
  mailbox_.rethrow();
  if (move_.kind != Move::Kind::read) {
    time_out();
  } else if (count == 1) {
    chosen_.push_back(move_.candidate);
  } else {
    choose_set();
  }
}

/// A loop that polls would always have the earliest deadline, and so starve every other timer.
double CheckAgent::paced(double deadline) {
  constexpr int free_polls = 8;
  constexpr int max_doublings = 10;
  polls_in_a_row_ = deadline <= time_ ? polls_in_a_row_ + 1 : 0;
  if (polls_in_a_row_ <= free_polls) return deadline;
  return time_ + std::ldexp(1e-3, std::min(polls_in_a_row_ - free_polls, max_doublings));
}

void CheckAgent::time_out() {
  const bool is_early = move_.kind == Move::Kind::early_timeout;
  if (is_early) ++early_timeouts_;
  time_ = std::max(time_, deadline_);
  const bool is_timer = filter_->types.empty() || filter_->any_reply;
  note({.kind = is_early ? Kind::early_timeout : Kind::timeout, .ends_timer = is_timer});
  if (deadline_ == identity_.spec->kill_time) crash(Recovery::never);
}

/// Asks how many to take from each channel, in order, so that each set comes up once.
void CheckAgent::choose_set() {
  std::map<Channel, std::vector<std::size_t>> channels;
  for (std::size_t index = 0; index < mailbox_.candidates(); ++index)
    channels[mailbox_.candidate(index).channel].push_back(index);
  std::size_t in_later_channels = mailbox_.candidates();
  for (const auto& [channel, indices] : channels) {
    in_later_channels -= indices.size();
    const std::size_t missing = count_ - chosen_.size();
    const std::size_t most = std::min(missing, indices.size());
    const std::size_t fewest = missing - std::min(missing, in_later_channels);
    const int fewer = execution_.ask(Question::subset, index_, static_cast<int>(most - fewest + 1));
    chosen_.insert(chosen_.end(), indices.begin(), indices.begin() + static_cast<std::ptrdiff_t>(most) - fewer);
  }
  if (std::ranges::max(chosen_) < move_.candidate) {
    execution_.give_up();
    runtime_->kill();
    chosen_.clear();
  }
}

PacketPtr CheckAgent::read(const QueuedPacket& queued) {
  const detail::Packet& packet = *queued.packet;
  polls_in_a_row_ = 0;
  const bool was_in_time = time_ < deadline_;
  clock_ = execution_.record().clocks.learn(clock_, queued.clock);
  time_ = std::max(time_, packet.time);
  if (packet.kind == PacketKind::lost) ++losses_known_;
  note({.kind = Kind::receive, .packet = &packet, .channel_use = use_of(queued.channel)});
  execution_.delivery().was_read(index_, queued);
  PacketPtr copy = copy_of(packet);
  copy->order = queued.sent.tick;
  if (packet.kind == PacketKind::lost && execution_.delivery().is_outdated(*this, queued))
    detail::mark_outdated(*copy);
  if (was_in_time) copy->time = std::min(packet.time, deadline_);  // Even if its sender's clock is ahead.
  return copy;
}

PacketPtr CheckAgent::wait(const Filter& filter, double deadline) {
  await_move(filter, 1, deadline);
  if (chosen_.empty()) return nullptr;
  PacketPtr packet = read(mailbox_.candidate(chosen_.front()));
  mailbox_.take(chosen_);
  return packet;
}

std::vector<PacketPtr> CheckAgent::gather(const Filter& filter, std::size_t count, double deadline) {
  await_move(filter, count, deadline);
  std::vector<PacketPtr> packets;
  packets.reserve(chosen_.size());
  for (const std::size_t index : chosen_) packets.push_back(read(mailbox_.candidate(index)));
  std::ranges::sort(chosen_);
  mailbox_.take(chosen_);
  return packets;
}

void CheckAgent::transmit(PacketPtr packet) {
  if (packet->kind == PacketKind::request) mailbox_.expect_reply(*packet);
  packet->time = time_;
  const detail::Packet* kept = execution_.record().keep(std::move(packet));
  const Event& sent = note({.kind = Kind::send, .packet = kept});
  execution_.delivery().send(*this, {kept, channel_of(index_), sent.id, sent.clock, losses_known_});
  if (is_traffic(*kept)) execution_.report_builder().count(*kept);
  if (execution_.bounds().may_strike_at(*kept)) maybe_crash();
  yield_if_endless();
}

void CheckAgent::save(std::string_view key, PacketPtr value) {
  const detail::Packet* kept = value ? execution_.record().keep(copy_of(*value)) : nullptr;
  note({.kind = Kind::save, .packet = kept, .key = std::string(key)});
  store_.save(key, std::move(value));
  maybe_crash();
  yield_if_endless();
}

int CheckAgent::choose(int n, int /*drawn*/) {
  const int choice = execution_.ask(Question::choose, index_, n);
  note({.kind = Kind::choose, .choice = choice});
  yield_if_endless();
  return choice;
}

void CheckAgent::maybe_crash() {
  if (life_ == 0 && execution_.inject(Question::crash, index_)) crash(Recovery::as_deployed);
}

void CheckAgent::crash(Recovery recovery) {
  runtime_->kill();
  detail::Lifecycle& lifecycle = execution_.faults()->lifecycle();
  if (recovery == Recovery::never) {
    lifecycle.note_kill(index_);
  } else {
    lifecycle.note_crash(index_);
    next_life_ = lifecycle.recover(index_);
  }
  execution_.delivery().crash(*this, note({.kind = Kind::crash}), next_life_.has_value());
}

/// An agent that acts for ever without waiting must not fill the memory.
void CheckAgent::yield_if_endless() {
  if (!execution_.is_overlong() || runtime_->killed()) return;
  state_ = State::parked;
  fiber_.suspend();
}

void CheckAgent::await_start() {
  if (!execution_.is_starting()) return;
  // Those that the others spawn meanwhile come first as well.
  for (AgentIndex agents = 0; agents != execution_.directory().size() && !runtime_->killed();) {
    agents = execution_.directory().size();
    execution_.schedule(index_);
    fiber_.suspend();
  }
}

bool CheckAgent::listen(Address well_known) {
  return execution_.delivery().listen(*this, well_known, execution_.is_starting() && !has_computed_);
}

Address CheckAgent::listener_at(Address well_known) {
  return execution_.delivery().listener_at(*this, well_known);
}

bool CheckAgent::can_reach(Address agent) {
  return execution_.delivery().seems_alive(*this, agent) &&
         !execution_.delivery().is_cut(identity_.address, agent) &&
         execution_.delivery().nat_joins(*this, agent);
}

Address CheckAgent::spawn(detail::AgentSpec spec) {
  const Address child = execution_.spawn(*this, std::move(spec));
  yield_if_endless();
  return child;
}

}  // namespace amphi::check
