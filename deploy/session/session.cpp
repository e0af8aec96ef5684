// Starting, losing and restarting processes. watch.cpp has the rest of Session.
#include "deploy/session/session.hpp"

#include <fcntl.h>
#include <sys/socket.h>

#include "deploy/session/capacity.hpp"
#include "frontend/command/overwrite_guard.hpp"
#include "process/interrupt.hpp"

namespace amphi::deploy {
namespace {

using detail::ExitStatus;
using Stage = Process::Stage;

constexpr std::uint32_t default_local_processes = 64;
constexpr int remote_starts_at_once = 8;
constexpr int max_quick_deaths = 5;

std::uint32_t processes_per_machine(const SessionOptions& options, const Launcher& launcher) {
  return options.processes_per_machine.value_or(launcher.is_local() ? default_local_processes : 1);
}

Setup make_setup(const detail::Job& job, const TransportOptions& transport,
                 const detail::Deployment& deployment, const Placement& placement, bool is_local) {
  Setup setup;
  for (const detail::Role& role : job.program.roles) setup.roles.push_back(role.name);
  for (detail::HostId host = 0; host < deployment.hosts().host_count(); ++host)
    setup.hosts.push_back(deployment.hosts().host_name(host));
  setup.batches = deployment.batches();
  setup.node_of_agent = placement.node_of_agent;
  setup.settings =
      node_settings(job.options, transport, is_local ? std::filesystem::temp_directory_path() : "/tmp");
  setup.key = real::random_bytes(32);
  setup.is_local = is_local;
  return setup;
}

}  // namespace

Session::Session(detail::Job& job, const SessionOptions& options, const detail::Deployment& deployment,
                 Launcher& launcher, std::vector<detail::Fault> faults)
    : job_(job),
      launcher_(launcher),
      placement_(deployment, launcher.machines(), processes_per_machine(options, launcher)),
      setup_(make_setup(job, options.transport, deployment, placement_, launcher.is_local())),
      processes_(placement_.machine_of_node.size()),
      roster_(deployment, patience_with_stops()),
      schedule_(std::move(faults), deployment, job.options.seed),
      report_builder_(job.console),
      logs_(job.console) {
  schedule_.add_kill_times(deployment);
  require_no_overwrite(job, deployment);
  if (launcher.is_local()) require_room_on_this_machine(placement_);
  if (detail::Trace* trace = open_trace(job, deployment)) trace_.emplace(*trace, processes_.size());
}

/// A node leaves when its channel ends, and one on another machine can be reached in no other way.
Session::~Session() {
  const auto deadline = real::Clock::now() + std::chrono::seconds(launcher_.is_local() ? 1 : 5);
  for (const Process& process : processes_) {
    if (process.child) shutdown(process.child->socket(), SHUT_WR);
  }
  for (const Process& process : processes_) {
    if (process.child) process.child->reap(Duration(deadline - real::Clock::now()).count());
  }
  if (launcher_.is_local()) setup_.settings.remove_scratch_storage();
}

Report Session::run() {
  detail::Interrupt::allow_time_to_end();
  detail::Interrupt::add_seconds_to_end(job_.options.grace);
  real::Lock lock(reactor_.mutex());
  start_queued();
  tick();
  reactor_.run_main_loop(lock, [this] {
    return has_given_up_waiting_ ||
           (ending_ != Ending::none && all_processes([](const Process& process) { return !process.is_up(); }));
  });
  return make_report();
}

void Session::start_queued() {
  auto starting = std::ranges::count(processes_, Stage::starting, &Process::stage);
  for (NodeId node = 0; node < processes_.size() && ending_ == Ending::none; ++node) {
    if (processes_[node].stage != Stage::queued) continue;
    if (!launcher_.is_local() && starting++ >= remote_starts_at_once) return;
    try {
      start(node);
    } catch (const std::system_error& error) {
      fail({Outcome::error, ExitStatus::machines_failed,
            fmt::format("cannot start {}: {}", describe(node), error.what())});
    }
  }
}

void Session::start(NodeId node) {
  Process& process = processes_[node];
  process.child = launcher_.start(placement_.machine_of_node[node]);
  const auto copy = [&] {
    const int descriptor = fcntl(process.child->socket(), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) throw std::system_error(errno, std::generic_category(), "no descriptor is left");
    return descriptor;
  };
  process.channel = std::make_shared<ControlChannel>(
      reactor_, copy(), copy(), [this, node](const std::string& cause) { on_death(node, cause); });
  process.stage = Stage::starting;
  process.started = real::Clock::now();
  process.silent_seconds = 0;
  process.is_quiet = false;
  hear_from(node, *process.channel);
  setup_.self = node;
  process.channel->tell(setup_);
  process.channel->open();
}

void Session::hear_from(NodeId node, ControlChannel& channel) {
  channel.on<Listening>([this, node](const Listening& listening) { on_listening(node, listening.port); });
  channel.on<Settled>([this, node](Settled settled) {
    note_startup(settled.startup);
    on_settled(node);
  });
  channel.on<Status>([this, node](Status status) { on_status(node, std::move(status)); });
  channel.on<LogLine>([this](LogLine line) { logs_.add(line.time, std::move(line.text)); });
  channel.on<Warning>([this](const Warning& warning) { job_.console.warn(warning.text); });
  channel.on<LostOutput>([this](LostOutput lost) { job_.console.note_lost_output(std::move(lost.text)); });
  channel.on<CannotReach>(
      [this](const CannotReach& failure) { processes_.at(failure.node).why_unreachable = failure.text; });
  channel.on<Returned>([this](const Returned& returned) { roster_.note_return(returned.agent); });
  channel.on<AgentStopped>([this](const AgentStopped& stopped) { roster_.note_stop(stopped); });
  channel.on<real::StalledConnection>([this](const real::StalledConnection& connection) {
    processes_[placement_.node_of(connection.receiver)].tell(connection);
  });
  channel.on<detail::Failure>([this](detail::Failure failure) {
    // The run has its outcome already, and the other agents' handlers are to finish.
    wind_down_end_ ? job_.console.warn(failure.text) : fail(std::move(failure));
  });
  channel.on<Waits>([this, node](Waits waits) {
    processes_[node].has_answered_stop = true;
    waits_.lines.merge(waits.lines);
    waits_.suspicions.merge(waits.suspicions);
    waits_.busy.merge(waits.busy);
  });
  channel.on<Stopped>([this, node](Stopped stopped) {
    on_status(node, std::move(stopped.status));
    processes_[node].stage = Stage::stopped;
  });
  channel.on<Announcement>([this, &channel](const Announcement& event) {
    PacketPtr packet = detail::make_packet(event.payload.size());
    *packet = {.type = event.type,
               .from = event.from,
               .time = event.time,
               .size = static_cast<std::uint32_t>(event.payload.size()),
               .layout = channel.peer_layout()};
    std::memcpy(packet->payload(), event.payload.data(), event.payload.size());
    report_builder_.announce(std::move(packet));
  });
  channel.on<real::Query>([this, &channel](const real::Query& query) {
    const bool port_had_listener = query.kind == real::Query::Kind::listen &&
                                   roster_.answer({real::Query::Kind::listener_at, {}, query.subject}).agent;
    if (port_had_listener)
      std::ranges::for_each(processes_,
                            [&](const Process& process) { process.tell(PortMoved{query.subject}); });
    channel.tell(roster_.answer(query));
  });
}

void Session::on_listening(NodeId node, std::uint16_t port) {
  Process& process = processes_[node];
  process.stage = Stage::listening;
  process.endpoint = {launcher_.machines().all[placement_.machine_of_node[node]].address, port};
  start_queued();
  if (ending_ != Ending::none) {
    process.tell(Stop{});
  } else if (are_admitted_) {
    for (const Process& other : processes_) {
      if (&other != &process) other.tell(Places{{{node, process.endpoint}}});
    }
    admit(node);
  } else if (all_processes(&Process::is_up)) {
    are_admitted_ = true;
    for (NodeId each = 0; each < processes_.size(); ++each) admit(each);
  }
}

void Session::admit(NodeId node) {
  Places places;
  for (NodeId other = 0; other < processes_.size(); ++other) {
    if (processes_[other].is_up()) places.endpoints[other] = processes_[other].endpoint;
  }
  processes_[node].tell(places);
  if (epoch_) {
    send_begin(node);
    processes_[node].tell(roster_.cuts());
  }
  processes_[node].tell(roster_.living([&](Address agent) { return placement_.node_of(agent) == node; }));
}

void Session::on_settled(NodeId node) {
  if (processes_[node].stage == Stage::listening) processes_[node].stage = Stage::settled;
  if (epoch_ || !all_processes([](const Process& process) { return process.stage >= Stage::settled; })) return;
  epoch_ = real::Clock::now();
  for (NodeId each = 0; each < processes_.size(); ++each) send_begin(each);
}

void Session::send_begin(NodeId node) {
  Begin begin{now(), std::nullopt, startup_};
  if (launcher_.is_local()) begin.epoch = std::chrono::nanoseconds(epoch_->time_since_epoch()).count();
  processes_[node].tell(begin);
}

void Session::on_death(NodeId node, const std::string& refusal) {
  Process& process = processes_[node];
  const Stage stage = std::exchange(process.stage, Stage::dead);
  process.channel->close();
  process.has_died = true;
  process.owes_status = false;
  quiet_rounds_ = 0;
  const ProcessEnd end(process.child->reap(refusal.empty() ? 2 : 0), launcher_.is_local());
  // Until it has stopped, it may have figures and output that nobody has seen.
  const bool is_missed = end.is_programs_fault || (stage != Stage::starting && !report_builder_.failed());
  if (ending_ != Ending::none && (!is_missed || stage == Stage::stopped)) return;
  if (trace_) trace_->lose(node, run_time());

  const std::string text =
      fmt::format("[{:.6f}] {} {}: {}", run_time(), describe(node),
                  stage == Stage::starting ? "did not start" : "died", refusal.empty() ? end.cause : refusal);
  const bool is_programs_fault = stage != Stage::starting && refusal.empty() && end.is_programs_fault;
  const auto is_there = [&](Address agent) { return placement_.node_of(agent) == node; };
  const bool loses_agents = !roster_.lose(is_there).empty();
  const bool restarts = !roster_.living(is_there).lives.empty();
  process.quick_deaths =
      real::Clock::now() - process.started < std::chrono::seconds(1) ? process.quick_deaths + 1 : 0;
  if (is_programs_fault || stage == Stage::starting || !are_admitted_ || ending_ != Ending::none ||
      process.quick_deaths > max_quick_deaths) {
    fail({Outcome::error, is_programs_fault ? ExitStatus::program_failed : ExitStatus::machines_failed, text});
    return;
  }
  job_.console.warn(restarts ? text + "; restarting it" : text);
  if (loses_agents && !machine_trouble_) machine_trouble_ = text;
  for (const Process& other : processes_) other.tell(Places{{{node, {}}}});
  if (restarts) process.stage = Stage::queued;
  on_settled(node);
}

std::string Session::describe(NodeId node) const {
  const std::vector<NodeId>& nodes = placement_.node_of_agent;
  const auto first = static_cast<AgentId>(std::ranges::find(nodes, node) - nodes.begin());
  const auto others = std::ranges::count(nodes, node) - 1;
  return fmt::format("the process of {}{} on {}", detail::Addressing::deployed(first),
                     others > 0 ? fmt::format(" and {} more", others) : "",
                     launcher_.machines().all[placement_.machine_of_node[node]].name);
}

}  // namespace amphi::deploy
