#include "core/agent/event_loop.hpp"

#include <algorithm>

#include "core/agent/calls.hpp"
#include "core/agent/refusals.hpp"

namespace amphi::detail {

struct EventLoop::HandlerEntry final : Registration {
  HandlerEntry(EventLoop& owner, const MessageType* handled, Callback<const Arrival&> function)
      : loop(owner), type(handled), callback(std::move(function)) {}

  void withdraw() override {
    std::erase_if(loop.handlers_, [this](const auto& entry) { return entry.get() == this; });
    loop.list_handled_types();
  }

  bool handles(const Packet& packet) const {
    return packet.kind == PacketKind::lost ? type == nullptr : type != nullptr && type->id == packet.type;
  }

  EventLoop& loop;
  const MessageType* type;
  Callback<const Arrival&> callback;
};

struct EventLoop::TimerEntry final : Registration {
  TimerEntry(EventLoop& owner, double due, double repeat, Callback<> function)
      : loop(owner), first_due(due), period(repeat), callback(std::move(function)) {}

  void withdraw() override {
    if (position) loop.timers_.erase(*std::exchange(position, std::nullopt));
  }

  EventLoop& loop;
  double first_due;
  double period;
  double firings = 0;
  Callback<> callback;
  std::optional<Timers::iterator> position;
};

EventLoop::~EventLoop() {
  // What the callbacks captured may cancel a timer or remove a handler as it is destroyed.
  while (!calls_.empty()) calls_.begin()->second->detach();
  continuations_.clear();
  while (!timers_.empty()) std::shared_ptr(timers_.begin()->second)->withdraw();
  while (!handlers_.empty()) std::shared_ptr(handlers_.back())->withdraw();
}

Handler EventLoop::add_handler(const MessageType* type, Callback<const Arrival&> callback) {
  handlers_.push_back(std::make_shared<HandlerEntry>(*this, type, std::move(callback)));
  list_handled_types();
  return Handler(handlers_.back());
}

void EventLoop::list_handled_types() {
  handled_types_.clear();
  for (const auto& entry : handlers_) {
    if (entry->type != nullptr) handled_types_.push_back(entry->type);
  }
  handles_losses_ = handled_types_.size() < handlers_.size();
}

Timer EventLoop::add_timer(double due, double period, Callback<> callback) {
  const auto timer = std::make_shared<TimerEntry>(*this, due, period, std::move(callback));
  timer->position = timers_.emplace(due, timer);
  return Timer(timer);
}

void EventLoop::run(double deadline) {
  const bool outer_stopped = std::exchange(stopped_, false);
  const auto strays = deadline == never ? Filter::Strays::all : Filter::Strays::same_name;
  while (!stopped_ && run_one(deadline, strays)) {
  }
  stopped_ = outer_stopped;
}

bool EventLoop::run_one(double deadline, Filter::Strays strays) {
  while (!run_continuation()) {
    Filter filter;
    filter.types = handled_types_;
    filter.strays = strays;
    filter.any_reply = true;
    filter.any_loss = handles_losses_;
    filter.idle = true;

    const double due = timers_.empty() ? never : timers_.begin()->first;
    PacketPtr packet = runtime_.wait(filter, std::min(due, deadline));
    if (!packet) {
      if (due > deadline) return false;
      fire_first_timer();
      break;
    }
    if (packet->kind == PacketKind::request && !filter.lists(packet->type)) {
      refuse_stray(runtime_, filter, runtime_.accept(std::move(packet)));
    } else if (dispatch(std::move(packet))) {
      break;
    }
  }
  return true;
}

bool EventLoop::run_continuation() {
  if (continuations_.empty()) return false;
  const Callback<> continuation = std::move(continuations_.front());
  continuations_.pop_front();
  runtime_.block([&] { (*continuation)(); });
  return true;
}

void EventLoop::fire_first_timer() {
  Timers::node_type node = timers_.extract(timers_.begin());
  const std::shared_ptr<TimerEntry> timer = node.mapped();
  timer->position.reset();
  if (timer->period > 0) {
    node.key() = timer->first_due + ++timer->firings * timer->period;
    timer->position = timers_.insert(std::move(node));
  }
  (*timer->callback)();
}

bool EventLoop::dispatch(PacketPtr packet) {
  if (packet->ends_call()) {
    if (const auto call = calls_.find(packet->call); call != calls_.end()) call->second->end(std::move(packet));
    return false;
  }

  auto newest = handlers_.rbegin();
  while (!(*newest)->handles(*packet)) ++newest;
  const Callback<const Arrival&> handler = (*newest)->callback;
  if (packet->kind == PacketKind::lost) packet->from = runtime_.alias_of(packet->from);
  call_handler(*handler, runtime_.accept(std::move(packet)));
  return true;
}

/// An exception goes to the caller if one still waits, and else on out of `run`.
void EventLoop::call_handler(Callable<const Arrival&>& handler, const Arrival& arrival) {
  constexpr auto thrown = CallFailure::Kind::thrown;
  try {
    handler(arrival);
  } catch (const Killed&) {
    throw;
  } catch (const Undecodable& error) {
    refuse_undecodable(runtime_, arrival, error);
  } catch (const RemoteError& error) {
    if (!runtime_.refuse(arrival.ticket, {thrown, error.cause(), error.host(), error.role()})) throw;
  } catch (const std::exception& error) {
    if (!runtime_.refuse(arrival.ticket, {thrown, error.what(), runtime_.host(), runtime_.role()})) throw;
  } catch (...) {
    if (!runtime_.refuse(arrival.ticket, {thrown, "no std::exception", runtime_.host(), runtime_.role()}))
      throw;
  }
}

}  // namespace amphi::detail
