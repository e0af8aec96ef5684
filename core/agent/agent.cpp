// The members of Agent, which check their arguments and pass the work to the runtime.
#include <algorithm>
#include <cmath>

#include "core/agent/cpu_clock.hpp"
#include "core/agent/event_loop.hpp"
#include "core/support/text.hpp"

namespace amphi {

using detail::Activity;
using detail::Addressing;
using detail::ExitStatus;
using detail::in_quotes;
using detail::PacketPtr;

namespace {

detail::RoleId role_named(const detail::Runtime& runtime, std::string_view name) {
  const detail::Program& program = runtime.context().deployment.program();
  const std::optional<detail::RoleId> role = program.find_role(name);
  if (!role) throw Error(program.no_such_role(name));
  return *role;
}

}  // namespace

int Agent::rank() const { return runtime_.identity().rank; }
const std::string& Agent::role() const { return runtime_.role(); }
std::string Agent::host() const { return runtime_.host(); }
const std::vector<std::string>& Agent::args() const { return runtime_.identity().spec->args; }
Address Agent::address() const { return runtime_.identity().address; }

std::optional<std::string> Agent::property(std::string_view key) const {
  return runtime_.context().deployment.property_of(runtime_.identity(), key);
}

detail::Argument Agent::argument(std::size_t index) const {
  if (index >= args().size()) {
    throw InputError(
        fmt::format("argument {} is missing; they count from 0, and {} are given", index, args().size()));
  }
  return {args()[index], index};
}

Peers Agent::peers(std::string_view role) const {
  const detail::Deployment& deployment = runtime_.context().deployment;
  const detail::RoleId id = role_named(runtime_, role);
  return {deployment.peers(id), deployment.program().roles[id].name};
}

void Peers::refuse(std::size_t rank) const {
  throw InputError(fmt::format("there is no {}[{}]: the deployment has {} of that role", role_, rank, size()));
}

Address Agent::listen(int port) {
  if (port < 1 || port > 65535) throw Error(fmt::format("a port is from 1 to 65535, not {}", port));
  const Address address =
      runtime_.context().deployment.address_of_port(runtime_.identity().host, static_cast<std::uint16_t>(port));
  runtime_.call_backend([&] {
    if (!runtime_.backend().listen(address)) throw Error(fmt::format("another agent listens at {}", address));
  });
  return address;
}

Address Agent::parse_address(std::string_view text) {
  const std::optional<Address> address = runtime_.context().deployment.parse_address(text);
  if (!address) throw Error(fmt::format("{} is no address; write host:port", in_quotes(text)));
  if (Addressing::is_well_known(*address) && Addressing::host(*address) == Addressing::unknown_host) {
    warn("{} names a host that is not in this run", in_quotes(text));
  }
  return *address;
}

Socket Agent::connect(Address address, Duration patience) {
  constexpr double longest_pause = 0.1;
  const double deadline = runtime_.deadline_after(patience);
  const auto is_there = [&] {
    const Address agent = runtime_.resolve(address, deadline);
    return agent && runtime_.backend().can_reach(agent);
  };
  for (double pause = 0.001; !is_there(); pause = std::min(2 * pause, longest_pause)) {
    if (runtime_.backend().now() >= deadline || runtime_.killed()) {
      throw Unreachable(fmt::format("{} could not be reached within {:g} s", address, patience.count()));
    }
    runtime_.sleep_until(std::min(runtime_.backend().now() + pause, deadline));
  }
  return connect(address);
}

Address Agent::spawn(std::string_view role, std::vector<std::string> args) {
  detail::AgentSpec spec;
  spec.role = role_named(runtime_, role);
  spec.args = std::move(args);
  Address child;
  runtime_.call_backend([&] { child = runtime_.backend().spawn(std::move(spec)); });
  return child;
}

std::vector<detail::Arrival> Agent::gather_packets(detail::MessageTypes types, std::size_t count,
                                                   detail::PacketTest test, Duration timeout) {
  detail::Filter filter;
  filter.types = types;
  filter.test = test;
  const double deadline = runtime_.deadline_after(timeout);
  std::vector<PacketPtr> packets;
  detail::Tracer* const& tracer = runtime_.context().tracer;
  if (tracer != nullptr) tracer->on_wait(runtime_, filter, deadline);
  if (count > 0) runtime_.call_blocking([&] { packets = runtime_.backend().gather(filter, count, deadline); });
  if (packets.size() < count) runtime_.heed_stop(deadline);
  if (runtime_.killed()) runtime_.unwind();
  std::ranges::sort(packets, {},
                    [](const PacketPtr& packet) { return std::pair(packet->from, packet->order); });
  std::vector<detail::Arrival> arrivals;
  arrivals.reserve(packets.size());
  runtime_.trace_activity(Activity::running);
  for (PacketPtr& packet : packets) {
    if (tracer != nullptr) tracer->on_wake(runtime_, packet.get());
    arrivals.push_back(runtime_.accept(std::move(packet)));
  }
  return arrivals;
}

Handler Agent::add_handler(const detail::MessageType& type, detail::Callback<const detail::Arrival&> handler) {
  return runtime_.loop().add_handler(&type, std::move(handler));
}

Handler Agent::add_lost_handler(detail::Callback<const detail::Arrival&> handler) {
  return runtime_.loop().add_handler(nullptr, std::move(handler));
}

Handler Agent::add_stop_handler(detail::Callback<const detail::Arrival&> handler) {
  return runtime_.loop().add_stop_handler(std::move(handler));
}

void Handler::remove() const {
  if (const auto function = function_.lock()) loop_->remove_handler(function.get());
}

Timer Agent::add_timer(Duration delay, bool repeats, detail::Callback<> function) {
  if (repeats && delay <= Duration::zero()) throw Error("a timer's period must be above zero");
  return runtime_.loop().add_timer(runtime_.deadline_after(delay), repeats ? delay.count() : 0,
                                   std::move(function));
}

void Agent::run() { runtime_.loop().run(detail::never); }
void Agent::run_for(Duration duration) { runtime_.loop().run(runtime_.deadline_after(duration)); }
void Agent::stop() { runtime_.loop().stop(); }

bool Agent::run_one(Duration timeout) {
  return runtime_.loop().run_one(runtime_.deadline_after(timeout), detail::Filter::Unhandled::same_name);
}

Duration Agent::now() const { return Duration(runtime_.backend().run_time()); }
void Agent::sleep(Duration duration) { runtime_.sleep_until(runtime_.deadline_after(duration)); }

void Agent::compute(double flops, double priority) {
  if (!std::isfinite(flops) || flops < 0) throw Error(fmt::format("cannot compute {} flops", flops));
  if (!std::isfinite(priority) || priority <= 0)
    throw Error(fmt::format("a priority is above 0, not {}", priority));
  runtime_.trace_activity(Activity::computing, flops);
  runtime_.call_blocking([&] { runtime_.backend().compute(flops, priority); });
  runtime_.trace_activity(Activity::running);
}

double Agent::start_measuring() {
  runtime_.call_blocking([] {});
  runtime_.trace_activity(Activity::computing);
  return detail::thread_cpu_seconds();
}

void Agent::stop_measuring(double start, const void* site) {
  const double seconds = detail::thread_cpu_seconds() - start;
  runtime_.call_blocking([&] { runtime_.backend().charge(seconds, site); });
  runtime_.trace_activity(Activity::running);
}

bool Agent::charge_again(const void* site) {
  bool charged = false;
  runtime_.trace_activity(Activity::computing);
  runtime_.call_blocking([&] { charged = runtime_.backend().charge_again(site); });
  if (charged) runtime_.trace_activity(Activity::running);
  return charged;
}

Random& Agent::random() { return runtime_.random(); }

int Agent::choose(int n) {
  if (n < 1) throw Error(fmt::format("cannot choose among {}", n));
  int choice = static_cast<int>(runtime_.choices().below(static_cast<std::uint64_t>(n)));
  runtime_.call_backend([&] { choice = runtime_.backend().choose(n, choice); });
  return choice;
}

void Agent::violate(const std::string& what) {
  runtime_.fail(Outcome::violation, ExitStatus::program_failed, "expectation failed: " + what);
  if (std::uncaught_exceptions() == 0) runtime_.unwind();
}

void Agent::sometimes(bool ok, std::string_view name) { runtime_.context().results.sometimes(name, ok); }

void Agent::announce_packet(PacketPtr event) {
  if (runtime_.killed() || runtime_.context().deployment.program().monitors.empty()) return;
  event->from = address();
  event->time = now().count();
  runtime_.context().results.announce(std::move(event));
}

void Agent::write_log(detail::LogLevel level, fmt::string_view format, fmt::format_args args) {
  const detail::RunContext& context = runtime_.context();
  // A trace has the usual lines even where the console is quiet.
  if (context.tracer != nullptr && level >= std::min(context.log_level, detail::LogLevel::info))
    context.tracer->on_mark(runtime_, detail::MarkKind::log, fmt::vformat(format, args));
  if (level < context.log_level) return;
  const double time = now().count();
  context.results.log(
      time, fmt::format("[{:.6f}] [{}:{}] {}{}", time, host(), role(),
                        level == detail::LogLevel::warn ? "warning: " : "", fmt::vformat(format, args)));
}

void Agent::record(std::string_view name, double value) {
  if (!std::isfinite(value)) throw Error(fmt::format("cannot record {} as {}", value, in_quotes(name)));
  runtime_.context().results.record(name, value);
}

void Agent::category(std::string_view name) {
  if (detail::Tracer* tracer = runtime_.context().tracer) tracer->on_category(runtime_, name);
}

}  // namespace amphi
