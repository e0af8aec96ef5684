// The backend of `run`: an agent's starts and kills, its sends and waits, and the back-pressure between them.
#include "transport-real/node/real_agent.hpp"

#include <openssl/crypto.h>
#include <unistd.h>

#include "core/agent/cpu_clock.hpp"
#include "core/agent/open_calls.hpp"
#include "core/lifecycle/loss.hpp"
#include "core/message/mentions.hpp"
#include "core/results/wait_list.hpp"
#include "core/support/limits.hpp"
#include "transport-real/node/agent_thread.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::real {

using detail::ExitStatus;
using detail::never;

constexpr std::uint64_t bytes_between_polls = 65536;

RealAgent::RealAgent(Node& node, const detail::Identity& identity, std::optional<detail::AgentSpec> spec)
    : node_(node), identity_(identity), own_spec_(std::move(spec)) {
  if (own_spec_) identity_.spec = &*own_spec_;
}

void RealAgent::start(detail::Life life) {
  if (state_ == State::running || state_ == State::returned) return;
  state_ = State::running;
  life_ = life;
  if (has_thread()) {
    next_life_ = life;
    return;
  }
  runtime_.emplace(*this, node_.context(), identity_, life);
  has_reached_start_ = node_.has_begun();
  node_.thread_started(has_reached_start_);
  try {
    start_agent_thread(runtime_->name(), [this] { live(); });
  } catch (const std::system_error& error) {
    node_.give_up(error.what());
    end_life();
  }
}

void RealAgent::live() {
  const detail::AddressNames names(node_.context().deployment);
  detail::Runtime::current() = &*runtime_;
  node_.note_agent_runs();
  runtime_->main();
  store_.reset();
  // The process may exit before this thread does, so what OpenSSL keeps for the thread is freed now.
  OPENSSL_thread_stop();
  detail::Runtime::current() = nullptr;
  const Lock lock(node_.mutex());
  end_life();
}

void RealAgent::abandon() {
  {
    const Lock lock(node_.mutex());
    end_life();
  }
  for (;;) pause();
}

void RealAgent::end_life() {
  const bool returned = runtime_->has_returned();
  runtime_.reset();
  filter_ = nullptr;
  if (!std::exchange(has_reached_start_, true)) node_.agent_settled();
  if (returned) {
    state_ = is_stopping_ ? State::down : State::returned;
    for (detail::PacketQueue unread = release_inbox(); !unread.empty();) node_.bounce(*unread.pop());
  }
  if (state_ == State::running) state_ = State::down;
  release_congestion();
  if (next_life_) {
    start(*std::exchange(next_life_, std::nullopt));
    if (is_stopping_) pass_on_stop();
  } else if (returned && std::exchange(is_stopping_, false)) {
    power_off();  // Its contacts must not hear of a later life's crash.
    node_.coordinator().stopped(identity_.address, life_);
  } else if (returned) {
    node_.coordinator().returned(identity_.address);
  }
  node_.thread_ended();
}

void RealAgent::kill() {
  node_.count_change();
  if (state_ == State::returned) return;
  state_ = State::down;
  next_life_.reset();
  is_stopping_ = false;
  if (has_thread()) runtime_->kill();
  release_inbox();
  wake();
}

void RealAgent::crash() {
  kill();
  if (state_ == State::returned) return;
  last_contact_ = {};
  for (const Address peer : std::exchange(contacts_, {}))
    node_.route(detail::make_loss_notice(identity_.address, peer));
}

void RealAgent::power_off() {
  kill();
  contacts_.clear();
  last_contact_ = {};
}

bool RealAgent::request_stop() {
  if (state_ != State::running || std::exchange(is_stopping_, true)) return is_stopping_ && handles_stop();
  node_.count_change();
  node_.reactor().after(node_.settings().grace, [this, life = life_] {
    if (is_stopping_ && life_ == life) end_grace();
  });
  return !next_life_ && pass_on_stop();
}

bool RealAgent::pass_on_stop() {
  if (!has_thread()) return false;
  stop_time_ = now();
  wake();
  return runtime_->request_stop();
}

void RealAgent::end_grace() {
  node_.coordinator().warn(fmt::format("{} has not stopped within --grace ({:g} s), and is killed",
                                       node_.context().deployment.name_of(identity_), node_.settings().grace));
  node_.faults().apply(FaultOrders{.crashes = {identity_.address}});
  node_.coordinator().stopped(identity_.address, life_);
}

void RealAgent::add_contact(Address peer) {
  if (std::exchange(last_contact_, peer) != peer) contacts_.insert(peer);
}

bool RealAgent::remove_contact(Address peer) {
  last_contact_ = {};
  return contacts_.erase(peer) > 0;
}

bool RealAgent::deliver(PacketPtr packet, double now) {
  if (!may_read(state_)) {
    node_.bounce(*packet);
    return true;
  }
  if (detail::NatConnections* nat = node_.faults().nat(); nat != nullptr && !nat->note_arrival(*packet))
    return true;
  // The peer may have been in touch only with an earlier life.
  if (packet->kind == PacketKind::broken && !remove_contact(packet->from)) return true;
  if (is_traffic(*packet)) add_contact(packet->from);
  put_in_inbox(std::move(packet), now);
  return !holds_up_sender();
}

void RealAgent::put_in_inbox(PacketPtr packet, double now) {
  if (detail::Tracer* tracer = node_.context().tracer) tracer->on_arrival(*packet, now);
  if (filter_ != nullptr && !is_woken_ && (packet->kind == PacketKind::broken || filter_->may_accept(*packet)))
    wake();
  inbox_.deliver(std::move(packet), now);
  if (inbox_.bytes() > limits::max_unread_bytes) {
    const std::string words = describe_and_clear_inbox();
    node_.coordinator().fail(
        {Outcome::error, ExitStatus::program_failed,
         fmt::format("over {} MiB are unread: {}", limits::max_unread_bytes >> 20, words)});
  }
}

bool RealAgent::holds_up_sender() {
  const bool congested = is_congested();
  holds_up_a_sender_ |= congested;
  return congested;
}

/// An agent that waits for a packet, or for room to send, may need what comes next. Holding that back could
/// deadlock.
bool RealAgent::can_hold_back() const {
  if (is_sending_ || has_polled_without_match_) return false;
  const bool is_sleeping =
      filter_ != nullptr && filter_->types.empty() && !filter_->any_reply && deadline_ != never;
  return filter_ == nullptr || is_woken_ || is_sleeping;
}

bool RealAgent::is_congested() const {
  return inbox_.bytes() > limits::max_unread_bytes_while_busy && can_hold_back();
}

bool RealAgent::is_far_behind() const {
  return inbox_.bytes() > limits::max_unread_bytes_while_busy || shares_.is_any_over();
}

void RealAgent::release_congestion() {
  const bool frees_senders = holds_up_a_sender_ && !is_congested();
  const bool frees_shares = holds_up_a_share_ && !(shares_.is_any_over() && can_hold_back());
  if (!frees_senders && !frees_shares) return;
  holds_up_a_sender_ &= !frees_senders;
  holds_up_a_share_ &= !frees_shares;
  node_.resume_senders();
}

detail::PacketQueue RealAgent::release_inbox() {
  shares_ = {};
  return inbox_.release();
}

void RealAgent::wake() {
  is_woken_ = true;
  node_.reactor().wake(sleeper_);
}

void RealAgent::lose(Address peer) {
  if (detail::NatConnections* nat = node_.faults().nat()) nat->close(identity_.address, peer);
  if (may_read(state_)) put_in_inbox(detail::make_loss_notice(peer, identity_.address), node_.now());
}

void RealAgent::lose_contacts(const std::function<bool(Address)>& is_lost) {
  std::vector<Address> lost;
  std::ranges::copy_if(contacts_, std::back_inserter(lost), is_lost);
  for (const Address peer : lost) {
    remove_contact(peer);
    lose(peer);
  }
}

std::string RealAgent::describe_and_clear_inbox() {
  const std::string name = node_.context().deployment.name_of(identity_);
  const detail::PacketQueue unread = release_inbox();
  if (filter_ != nullptr) return name + ' ' + describe_wait(*filter_, unread);
  return name + (is_sending_ ? " waits for room to send" : " is busy");
}

std::optional<std::string> RealAgent::suspicion() const {
  if (holds_up_start()) return runtime_->name() + " never blocked, which holds up the start";
  // A busy agent may be changing its Futures.
  if (filter_ == nullptr || !has_thread()) return std::nullopt;
  const std::vector<detail::OpenCall> calls =
      overdue_calls(*runtime_, deadline_ == never ? filter_ : nullptr, inbox_, newest_old_call_);
  if (calls.empty()) return std::nullopt;
  return describe_overdue(*runtime_, calls);
}

double RealAgent::now() { return node_.now(); }
double RealAgent::run_time() { return node_.run_time(); }

template <class IsOver>
void RealAgent::block(Lock& lock, double deadline, const IsOver& is_over) {
  const Clock::time_point limit = node_.time_point_of(deadline);
  while (!runtime_->killed() && !is_over() && (deadline == never || Clock::now() < limit)) {
    node_.reactor().wait(lock, sleeper_, limit);
  }
  node_.reactor().stop_waiting();
}

void RealAgent::await_start() {
  Lock lock(node_.mutex());
  await_start(lock);
}

void RealAgent::await_start(Lock& lock) {
  if (node_.has_begun()) return;
  if (!std::exchange(has_reached_start_, true)) node_.agent_settled();
  block(lock, never, [this] { return node_.has_begun(); });
}

void RealAgent::transmit(PacketPtr packet) {
  Lock lock(node_.mutex());
  if (runtime_->killed()) return;
  if (node_.open() != nullptr && holds_records(*packet)) {
    node_.introduce(std::move(packet));
    return;
  }
  if (packet->kind == PacketKind::request) inbox_.expect_reply(*packet);
  const Address peer = packet->to;
  const std::uint64_t own_bytes = packet->weight() + detail::envelope_bytes;
  if (is_traffic(*packet)) {
    node_.count(*packet);
    if (const detail::NatConnections* nat = node_.faults().nat(); nat != nullptr && !nat->admits(*packet)) {
      detail::bounce(*packet, [this](PacketPtr notice) { put_in_inbox(std::move(notice), now()); });
      return;
    }
    if (!node_.faults().is_cut(identity_.address, peer)) add_contact(peer);
  }
  const std::uint64_t unsent = node_.route(std::move(packet));

  node_.reactor().note_agent_call();
  bytes_since_poll_ += own_bytes;
  if (bytes_since_poll_ >= bytes_between_polls) keep_up_with_writes(lock, peer);
  if (unsent > limits::max_unsent_bytes + own_bytes && !drop_if_asking(peer))
    wait_for_room(lock, peer, own_bytes);
}

/// A sender that never waits has to drive its own writes. It also stays just ahead of a connection that keeps
/// up, so that its bytes are still in the cache when they are written.
void RealAgent::keep_up_with_writes(Lock& lock, Address peer) {
  constexpr double patience_seconds = 0.002;
  bytes_since_poll_ = 0;
  node_.reactor().poll(lock);
  const auto is_close_behind = [&] {
    return node_.unsent_bytes(identity_.address, peer) <= 4 * bytes_between_polls;
  };
  if (connection_keeps_up_ && node_.has_begun()) block_sending(lock, now() + patience_seconds, is_close_behind);
  connection_keeps_up_ = is_close_behind();
}

void RealAgent::wait_for_room(Lock& lock, Address peer, std::uint64_t own_bytes) {
  await_start(lock);
  block_sending(lock, never, [&] {
    return node_.unsent_bytes(identity_.address, peer) <= limits::max_unsent_bytes + own_bytes;
  });
}

void RealAgent::block_sending(Lock& lock, double deadline, const std::function<bool()>& has_room) {
  if (has_room()) return;
  is_sending_ = true;
  node_.add_blocked_senders(1);
  release_congestion();
  runtime_->trace_activity(detail::Activity::sending);
  block(lock, deadline, has_room);
  runtime_->trace_activity(detail::Activity::running);
  node_.add_blocked_senders(-1);
  is_sending_ = false;
}

PacketPtr RealAgent::wait(const detail::Filter& filter, double deadline) {
  Lock lock(node_.mutex());
  await_start(lock);
  node_.reactor().note_agent_call();
  asker_ = {};
  if (filter.any_reply) watches_for_losses_ = filter.any_loss;
  // Nothing happens past --until, although the order to stop takes a moment to come.
  const double horizon = node_.horizon();
  for (std::uint64_t since = 0; !runtime_->killed();) {
    if (runtime_->may_heed_stop()) deadline = std::min(deadline, stop_time_);
    if (PacketPtr packet = inbox_.take(filter, std::min(deadline, horizon), since)) {
      has_polled_without_match_ = false;
      if (shares_.bytes() > 0) shares_.remove(*packet);
      if (!packet->ends_call()) asker_ = packet->from;
      release_congestion();
      return packet;
    }
    since = inbox_.arrivals();
    if (deadline <= horizon && deadline != never && now() >= deadline) {
      has_polled_without_match_ |= !filter.types.empty() && is_far_behind();
      release_congestion();
      if (!std::exchange(is_woken_, false))
        node_.reactor().poll(lock);  // For the next try of a loop that polls.
      break;
    }
    filter_ = &filter;
    deadline_ = deadline;
    is_woken_ = false;
    release_congestion();
    if (deadline == never) node_.note_last_active_time();
    block(lock, deadline <= horizon ? deadline : never, [this] { return is_woken_; });
    filter_ = nullptr;
  }
  return nullptr;
}

void RealAgent::forget(detail::CallId call) {
  const Lock lock(node_.mutex());
  inbox_.forget(call);
}

QueryAnswer RealAgent::ask(Query::Kind kind, Address subject, detail::RoleId role) {
  Lock lock(node_.mutex());
  const auto result = std::make_shared<std::optional<QueryAnswer>>();
  node_.ask({kind, identity_.address, subject, role}, [this, result](QueryAnswer answer) {
    *result = answer;
    wake();
  });
  if (!*result) block(lock, never, [&] { return result->has_value(); });
  return result->value_or(QueryAnswer());
}

bool RealAgent::listen(Address well_known) {
  return ask(Query::Kind::listen, well_known).agent || runtime_->killed();
}
Address RealAgent::listener_at(Address well_known) { return ask(Query::Kind::listener_at, well_known).agent; }

Address RealAgent::await_listener(Address well_known, double deadline) {
  const Address known = listener_at(well_known);
  Lock lock(node_.mutex());
  if (known || node_.open() == nullptr || node_.context().deployment.has_numbered(well_known)) return known;
  OpenMesh& mesh = node_.open()->mesh();
  mesh.reaches(well_known);
  is_dialling_ = true;
  node_.add_blocked_senders(1);
  block(lock, deadline, [&] { return !mesh.is_dialling(well_known) || runtime_->may_heed_stop(); });
  node_.add_blocked_senders(-1);
  is_dialling_ = false;
  return mesh.is_dialling(well_known) ? well_known : mesh.listener_at(well_known);
}

bool RealAgent::can_reach(Address agent) {
  if (!ask(Query::Kind::is_alive, agent).agent) return false;
  const Lock lock(node_.mutex());
  const detail::NatConnections* const nat = node_.faults().nat();
  return !node_.faults().is_cut(identity_.address, agent) &&
         (nat == nullptr || nat->joins(identity_.address, agent));
}

Address RealAgent::spawn(detail::AgentSpec spec) {
  const QueryAnswer child = ask(Query::Kind::spawn, {}, spec.role);
  const Lock lock(node_.mutex());
  if (!runtime_->killed()) node_.add({child.agent, identity_.host, child.rank}, std::move(spec)).start(0);
  return child.agent;
}

void RealAgent::compute(double flops, double /*priority*/) {
  await_start();
  const double end = detail::thread_cpu_seconds() + flops / node_.settings().host_speed;
  while (detail::thread_cpu_seconds() < end && !runtime_->killed()) {
    const Clock::time_point next_look = Clock::now() + std::chrono::microseconds(10);
    while (Clock::now() < next_look) {
    }
  }
}

template <class Use>
void RealAgent::use_store(const Use& use) {
  try {
    if (!store_) store_.emplace(node_.storage_file(identity_), node_.settings().keeps_storage);
    use(*store_);
  } catch (const InputError& error) {
    runtime_->fail(Outcome::error, ExitStatus::bad_input, error.what());
  } catch (const std::system_error& error) {
    runtime_->fail(Outcome::error, ExitStatus::machines_failed, error.what());
  }
}

PacketPtr RealAgent::load(std::string_view key) {
  PacketPtr value;
  use_store([&](SqliteStore& store) {
    value = store.load(key);
    if (node_.open() == nullptr) return;
    for (const AddressRecord& record : store.load_records(key))
      detail::AddressBook::of_process().add(record, detail::AddressBook::Standing::used);
  });
  return value;
}

void RealAgent::save(std::string_view key, PacketPtr value) {
  const std::vector<Address> mentions = detail::take_mentions();
  std::vector<AddressRecord> records;
  if (node_.open() != nullptr) records = detail::AddressBook::of_process().records_for(mentions);
  use_store([&](SqliteStore& store) { store.save_with_records(key, value.get(), std::move(records)); });
}

}  // namespace amphi::real
