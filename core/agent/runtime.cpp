// Runs an agent's function, and carries its sends, replies and failures to the mode.
#include "core/agent/runtime.hpp"

#include <cmath>
#include <set>

#include "core/agent/event_loop.hpp"
#include "core/lifecycle/loss.hpp"
#include "core/lifecycle/nat.hpp"
#include "core/message/address_book.hpp"
#include "core/message/mentions.hpp"
#include "core/support/limits.hpp"
#include "core/support/output_file.hpp"
#include "core/support/prefetch.hpp"

namespace amphi::detail {
namespace {

constexpr std::size_t max_held_packets = 4096;
constexpr int call_bits_per_life = 40;

/// Stored counterexamples and reports depend on these numbers.
Random random_stream(const RunContext& context, const Identity& agent, std::uint64_t key) {
  std::uint64_t number = Addressing::bits(agent.address);
  // An open node draws what the first agent of a deployment would, and its own address is left to chance.
  if (Addressing::is_portable(agent.address))
    number = Addressing::is_node(agent.address) ? 0 : AddressBook::of_process().find(agent.address)->number;
  return Random(context.seed).fork(number).fork(key);
}

/// In an open network there is no end of peers. Portable addresses are hashes, so this forgets one at random.
template <class Table>
void make_room_for(Address peer, Table& table) {
  if (!Addressing::is_portable(peer) || table.size() < limits::max_remembered_peers) return;
  if (const auto next = table.upper_bound(peer); next != table.end()) table.erase(next);
}

}  // namespace

/// The state of an agent that sends to well-known addresses, closes sockets, handles losses or is open.
struct Runtime::Extras {
  /// At time zero the listener may not have run yet, so a send to a port, and all after it, waits here for
  /// the sender's first blocking call.
  std::vector<PacketPtr> held;
  std::map<Address, Address> aliases;
  std::set<Address> closed;  ///< Closed or lost, with no message exchanged since.
};

Runtime::Runtime(Backend& backend, const RunContext& context, const Identity& identity, std::uint32_t life)
    : backend_(backend),
      context_(context),
      identity_(identity),
      last_id_(context.first_call + (CallId{life} << call_bits_per_life)),
      random_(random_stream(context, identity, life)),
      choices_(random_stream(context, identity, ~std::uint64_t{life})) {
  if (context_.deployment.is_open()) extras();
  if (context_.tracer != nullptr) context_.tracer->on_start(*this);
}

Runtime::~Runtime() = default;

Runtime*& Runtime::current() {
  static thread_local Runtime* running = nullptr;
  return running;
}

std::string Runtime::stamped(std::string_view text) const {
  return fmt::format("[{:.6f}] {}: {}", backend_.run_time(), name(), text);
}

Runtime::Extras& Runtime::extras() {
  if (!extras_) extras_ = std::make_unique<Extras>();
  return *extras_;
}

EventLoop& Runtime::loop() {
  if (!loop_) loop_ = std::make_unique<EventLoop>(*this);
  return *loop_;
}

void Runtime::prefetch_loop() const {
  if (loop_) prefetch(loop_.get(), sizeof(EventLoop));
}

void Runtime::prefetch_handlers() const {
  if (loop_) loop_->prefetch_handlers();
}

void Runtime::main() noexcept {
  try {
    run_body();
  } catch (const Killed&) {
    change_fate(Fate::alive, Fate::killed);
  } catch (...) {
    fail_with_current_exception();
  }
  loop_.reset();
  if (stop_ != Stop::none) finish_stopping();
  if (context_.tracer != nullptr) context_.tracer->on_end(*this);
}

void Runtime::fail_with_current_exception() {
  try {
    throw;
  } catch (const OutputError& error) {
    fail(Outcome::error, ExitStatus::machines_failed, error.what());
  } catch (const MachineError& error) {
    fail(Outcome::error, ExitStatus::machines_failed, error.what());
  } catch (const InputError& error) {
    fail(Outcome::error, ExitStatus::bad_input, error.what());
  } catch (const Unreachable& error) {
    fail(Outcome::error, ExitStatus::program_failed,
         fmt::format("uncaught exception: {} (a server stays only while it is in run())", error.what()));
  } catch (const std::exception& error) {
    fail(Outcome::error, ExitStatus::program_failed, fmt::format("uncaught exception: {}", error.what()));
  } catch (...) {
    fail(Outcome::error, ExitStatus::program_failed, "uncaught exception that is no std::exception");
  }
}

void Runtime::run_body() {
  if (killed()) return;
  const AgentSpec& spec = *identity_.spec;
  if (spec.start_time > backend_.now()) sleep_until(spec.start_time);
  context_.deployment.program().roles[spec.role].body(agent_);
  loop_.reset();
  take_leave();
}

/// Sends what is still held, and fails the requests that are unanswered.
void Runtime::take_leave() {
  if (!started_) start();
  for (const UnansweredRequests::Request& request : unanswered_.list()) {
    tell_of_loss(identity_.address, request.caller, {&request.call, 1},
                 [&](PacketPtr notice) { send(request.caller, std::move(notice)); });
  }
  unanswered_ = {};
}

bool Runtime::request_stop() {
  const bool has_handler = handles_stop_;
  stop_ = has_handler ? Stop::requested : Stop::heeded;
  if (!has_handler) change_fate(Fate::alive, Fate::stopped);
  return has_handler;
}

/// They run on top of the wait, so all that they captured still lives. The code that waited never goes on, and
/// so it must not catch what they throw.
void Runtime::run_stop_handlers() {
  stop_ = Stop::heeded;
  if (killed()) return;
  trace_activity(Activity::running);
  if (context_.tracer != nullptr) context_.tracer->on_mark(*this, MarkKind::fault, "begins to stop");
  try {
    if (loop_) loop_->run_stop_handlers();
  } catch (const Killed&) {
    return;
  } catch (...) {
    fail_with_current_exception();
  }
  change_fate(Fate::alive, Fate::stopped);
}

/// Its stack is unwound, and the rest is as for a return.
void Runtime::finish_stopping() {
  try {
    if (change_fate(Fate::stopped, Fate::alive)) take_leave();
  } catch (const Killed&) {
    kill();
  }
  if (context_.tracer != nullptr)
    context_.tracer->on_mark(*this, MarkKind::fault, killed() ? "is killed before it has stopped" : "stops");
}

void Runtime::start() {
  started_ = true;
  if (!extras_ || extras_->held.empty() || killed()) return;
  backend_.await_start();
  for (PacketPtr& packet : std::exchange(extras_->held, {})) {
    if (!killed()) resolve_and_send(std::move(packet));
  }
}

void Runtime::send(Address to, PacketPtr packet) {
  packet->from = identity_.address;
  packet->to = to;
  call_backend([&] {
    if (context_.tracer != nullptr) trace_send(*packet);
    if (Addressing::is_well_known(to) || extras_) {
      introduce_and_send(std::move(packet));
    } else {
      backend_.transmit(std::move(packet));
    }
  });
}

void Runtime::trace_send(Packet& packet) {
  if (packet.kind == PacketKind::message) packet.trace_id = ++last_id_;
  context_.tracer->on_send(*this, packet);
}

void Runtime::introduce_and_send(PacketPtr packet) {
  if (context_.deployment.is_open()) {
    for (PacketPtr& records : introduce(take_mentions(), *packet)) resolve_and_send(std::move(records));
  }
  resolve_and_send(std::move(packet));
}

void Runtime::resolve_and_send(PacketPtr packet) {
  extras().closed.erase(packet->to);
  if (!started_ && (Addressing::is_well_known(packet->to) || !extras_->held.empty())) {
    extras_->held.push_back(std::move(packet));
    if (extras_->held.size() >= max_held_packets) start();
    return;
  }
  if (Addressing::is_well_known(packet->to)) {
    if (const Address listener = backend_.listener_at(packet->to)) {
      if (!extras_->aliases.contains(listener)) make_room_for(listener, extras_->aliases);
      extras_->aliases[listener] = std::exchange(packet->to, listener);
      extras_->closed.erase(listener);
    }
  }
  backend_.transmit(std::move(packet));
}

CallId Runtime::send_request(Address to, PacketPtr request) {
  const CallId call = ++last_id_;
  request->kind = PacketKind::request;
  request->call = call;
  send(to, std::move(request));
  return call;
}

bool Runtime::reply(RequestId request_id, PacketPtr answer) {
  const std::optional<UnansweredRequests::Request> request = unanswered_.remove(request_id);
  if (!request) return false;
  if (answer->kind != PacketKind::failure) answer->kind = PacketKind::reply;
  answer->call = request->call;
  send(request->caller, std::move(answer));
  return true;
}

bool Runtime::refuse(RequestId request_id, const CallFailure& failure) {
  return reply(request_id, make_failure({}, {}, 0, failure));
}

void Runtime::forget(CallId call) {
  if (!killed()) backend_.forget(call);
}

double Runtime::deadline_after(Duration timeout) const {
  if (std::isnan(timeout.count())) throw Error("a duration is not a number");
  return timeout >= Duration::max() ? never : backend_.now() + std::max(timeout.count(), 0.0);
}

void Runtime::sleep_until(double time) {
  Filter nothing;
  nothing.idle = true;
  trace_activity(Activity::sleeping);
  call_blocking([&] {
    backend_.wait(nothing, time);
    heed_stop(time);
  });
  trace_activity(Activity::running);
}

Arrival Runtime::accept(PacketPtr packet) {
  if (extras_ && (is_traffic(*packet) || is_outdated(*packet))) extras_->closed.erase(packet->from);
  const RequestId request_id = packet->kind == PacketKind::request ? unanswered_.add(*packet) : 0;
  return {std::move(packet), request_id};
}

Address Runtime::resolve(Address address, double deadline) {
  if (!Addressing::is_well_known(address)) return address;
  call_blocking([&] {
    backend_.await_start();
    address = backend_.await_listener(address, deadline);
  });
  return killed() ? Address() : address;
}

Address Runtime::alias_of(Address agent) const {
  if (!extras_) return agent;
  const auto alias = extras_->aliases.find(agent);
  return alias != extras_->aliases.end() ? alias->second : agent;
}

void Runtime::close(Address peer) {
  if (killed()) return;
  if (context_.nat != nullptr && context_.nat->hides(identity_.address))
    resolve_and_send(make_hang_up(identity_.address, peer));
  make_room_for(peer, extras().closed);
  extras_->closed.insert(peer);
  if (const Address agent = Addressing::is_well_known(peer) ? backend_.listener_at(peer) : peer) {
    make_room_for(agent, extras_->closed);
    extras_->closed.insert(agent);
    backend_.disconnect(agent);
  }
  if (Addressing::is_portable(peer)) backend_.disconnect(peer);
}

/// How many notices one loss causes depends on timing, so only the first counts.
bool Runtime::note_loss(Address peer) {
  make_room_for(peer, extras().closed);
  return context_.repeats_losses ? !extras().closed.contains(peer) : extras().closed.insert(peer).second;
}

void Runtime::fail(Outcome outcome, ExitStatus exit_status, std::string_view what) {
  if (context_.tracer != nullptr) context_.tracer->on_mark(*this, MarkKind::failure, what);
  context_.results.fail({outcome, exit_status, stamped(what)});
  kill();
}

void Runtime::unwind() {
  if (++unwind_attempts_ > limits::max_unwind_attempts) {
    kill();
    backend_.abandon();
  }
  throw Killed();
}

}  // namespace amphi::detail
