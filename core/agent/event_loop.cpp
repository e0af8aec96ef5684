// Picks the next continuation, timer or message, and runs it.
#include "core/agent/event_loop.hpp"

#include <algorithm>

#include "core/agent/calls.hpp"
#include "core/agent/refusals.hpp"

namespace amphi::detail {
namespace {

constexpr TypeId loss_type = 0;
constexpr TypeId stop_type = 1;

}  // namespace

EventLoop::~EventLoop() {
  // What the callbacks captured may cancel a timer or remove a handler as it is destroyed.
  while (!calls_.empty()) calls_.begin()->second->detach();
  continuations_.clear();
  timers_.cancel_all();
  while (!handlers_.empty()) remove_handler(handlers_.back().callback.get());
}

Handler EventLoop::add_handler(const MessageType* type, Callback<const Arrival&> callback) {
  handlers_.push_back({type != nullptr ? type->id : loss_type, type, std::move(callback)});
  list_handled_types();
  return {*this, handlers_.back().callback};
}

Handler EventLoop::add_stop_handler(Callback<const Arrival&> callback) {
  handlers_.push_back({stop_type, nullptr, std::move(callback)});
  list_handled_types();
  return {*this, handlers_.back().callback};
}

void EventLoop::run_stop_handlers() {
  // One may add or remove others.
  for (const HandlerEntry& entry : std::vector(handlers_)) {
    if (entry.type == stop_type && std::ranges::count(handlers_, entry.callback, &HandlerEntry::callback) > 0)
      (*entry.callback)(Arrival());
  }
}

void EventLoop::remove_handler(const void* callback) {
  const auto place = std::ranges::find_if(
      handlers_, [callback](const HandlerEntry& own) { return own.callback.get() == callback; });
  if (place == handlers_.end()) return;
  const HandlerEntry removed = std::move(*place);  // Destroyed last, since what it captured may use the loop.
  handlers_.erase(place);
  list_handled_types();
}

void EventLoop::list_handled_types() {
  handled_types_.clear();
  handles_losses_ = false;
  bool handles_stop = false;
  for (const HandlerEntry& entry : handlers_) {
    if (entry.description != nullptr) handled_types_.push_back(entry.description);
    handles_losses_ |= entry.type == loss_type;
    handles_stop |= entry.type == stop_type;
  }
  runtime_.set_handles_stop(handles_stop);
}

Timer EventLoop::add_timer(double due, double period, Callback<> callback) {
  return Timer(timers_.add(due, period, std::move(callback)));
}

void EventLoop::run(double deadline) {
  const bool outer_stopped = std::exchange(stopped_, false);
  const auto unhandled = deadline == never ? Filter::Unhandled::all : Filter::Unhandled::same_name;
  while (!stopped_ && run_one(deadline, unhandled)) {
  }
  stopped_ = outer_stopped;
}

bool EventLoop::run_one(double deadline, Filter::Unhandled unhandled) {
  const Runtime::DeferredStop until_the_handler_is_done(runtime_);
  while (!run_continuation()) {
    Filter filter;
    filter.types = handled_types_;
    filter.unhandled = unhandled;
    filter.any_reply = true;
    filter.any_loss = handles_losses_;
    filter.idle = true;

    const double due = timers_.first_due();
    PacketPtr packet = runtime_.wait_between_handlers(filter, std::min(due, deadline));
    if (!packet) {
      if (due > deadline) return false;
      timers_.fire_first();
      break;
    }
    if (take(filter, std::move(packet))) break;
  }
  return true;
}

bool EventLoop::take(const Filter& filter, PacketPtr packet) {
  if (packet->kind != PacketKind::request || filter.lists(*packet)) return dispatch(std::move(packet));
  refuse_unhandled(runtime_, filter, runtime_.accept(std::move(packet)));
  return false;
}

bool EventLoop::run_continuation() {
  if (continuations_.empty()) return false;
  const Callback<> continuation = std::move(continuations_.front());
  continuations_.pop_front();
  runtime_.call_blocking([&] { (*continuation)(); });
  return true;
}

bool EventLoop::dispatch(PacketPtr packet) {
  const bool is_loss = packet->kind == PacketKind::lost;
  const bool is_due = !is_loss || runtime_.note_loss(packet->from);
  Arrival arrival = runtime_.accept(std::move(packet));
  if (!is_due) return false;
  if (arrival.packet->ends_call()) {
    const auto call = calls_.find(arrival.packet->call);
    if (call != calls_.end()) call->second->end(std::move(arrival.packet));
    return false;
  }

  const HandlerEntry& entry = handler_of(*arrival.packet);
  if (arrival.request_id != 0 && refuse_if_one_way(runtime_, *entry.description, arrival)) return false;
  const Callback<const Arrival&> handler = entry.callback;
  if (is_loss) arrival.packet->from = runtime_.alias_of(arrival.packet->from);
  call_handler(*handler, arrival);
  return true;
}

/// The newest for the packet's own type, or else the newest whose type evolves and reads it.
const EventLoop::HandlerEntry& EventLoop::handler_of(const Packet& packet) const {
  const TypeId type = packet.kind == PacketKind::lost ? loss_type : packet.type;
  const auto own = std::ranges::find(handlers_.rbegin(), handlers_.rend(), type, &HandlerEntry::type);
  if (own != handlers_.rend()) return *own;
  return *std::ranges::find_if(handlers_.rbegin(), handlers_.rend(), [&](const HandlerEntry& entry) {
    return entry.description != nullptr && reads(*entry.description, packet);
  });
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
    if (!runtime_.refuse(arrival.request_id, {thrown, error.cause(), error.host(), error.role()})) throw;
  } catch (const std::exception& error) {
    if (!runtime_.refuse(arrival.request_id, {thrown, error.what(), runtime_.host(), runtime_.role()})) throw;
  } catch (...) {
    if (!runtime_.refuse(arrival.request_id, {thrown, "no std::exception", runtime_.host(), runtime_.role()}))
      throw;
  }
}

}  // namespace amphi::detail
