// Watching a run to its end. session.cpp has the rest of Session.
#include "core/agent/exit_guard.hpp"
#include "core/results/wait_list.hpp"
#include "deploy/session/session.hpp"
#include "process/interrupt.hpp"

namespace amphi::deploy {
namespace {

using detail::ExitStatus;

constexpr double tick_seconds = 0.002;
constexpr double log_delay_seconds = 0.05;
/// Lets what is due just at --until happen.
constexpr double seconds_past_horizon = 0.02;

}  // namespace

double Session::now() const { return epoch_ ? Duration(real::Clock::now() - *epoch_).count() : 0; }

void Session::note_startup(double seconds) {
  if (!epoch_) startup_ = std::max(startup_, seconds);
}

void Session::tick() {
  ++ticks_;
  reactor_.after(tick_seconds, [this] { tick(); });
  logs_.print_up_to(run_time() - log_delay_seconds);
  if (ending_ != Ending::none) return;

  if (detail::Interrupt::requested() || job_.console.output_failed()) {
    wind_down();
  } else if (now() > real::bound_after_startup(job_.options.until, startup_) + seconds_past_horizon) {
    stop(Ending::cut_short);
  } else {
    start_queued();
    if (epoch_) inject_faults();
    watch_for_silence(tick_seconds);
    if (ticks_ >= next_probe_tick_) probe();
  }
}

/// Lets the agents that have `on_stop` handlers run them, while the others still serve.
void Session::wind_down() {
  if (!wind_down_end_) {
    report_builder_.fail(
        {Outcome::error, ExitStatus::interrupted, fmt::format("[{:.6f}] interrupted:", run_time())});
    wind_down_end_ = now() + patience_with_stops();
  }
  const auto is_done = [](const Process& process) { return !process.is_up() || !process.handles_stop; };
  if (!epoch_ || all_processes(is_done) || now() > *wind_down_end_) {
    stop(Ending::cut_short);
  } else if (ticks_ >= next_probe_tick_) {
    for (const Process& process : processes_) process.tell(RunStopHandlers{});
    probe();
  }
}

void Session::watch_for_silence(double seconds) {
  const double limit = 2 * job_.options.stall;
  for (NodeId node = 0; node < processes_.size(); ++node) {
    Process& process = processes_[node];
    const bool is_starting = process.stage == Process::Stage::starting;
    if (!process.owes_status && !is_starting) continue;
    process.silent_seconds += seconds;
    if (process.silent_seconds > (is_starting ? std::max(limit, 60.0) : limit)) {
      on_death(node, fmt::format("it has not answered for {:.3g} s", process.silent_seconds));
    }
  }
}

void Session::inject_faults() {
  if (roster_.next_time() <= now()) give(roster_.advance(now()));
  while (schedule_.next_time() <= std::min(now(), real::bound_after_startup(job_.options.until, startup_))) {
    const double time = schedule_.next_time();
    give(roster_.apply(schedule_.pop(), time));
  }
}

void Session::give(const real::FaultOrders& orders) {
  for (const Process& process : processes_) process.tell(orders);
  for (const auto& [agent, life] : orders.restarts) {
    Process& process = processes_[placement_.node_of(agent)];
    if (process.stage == Process::Stage::dead) process.stage = Process::Stage::queued;
  }
  quiet_rounds_ = 0;
  round_is_unchanged_ = false;
}

/// Judges the round that has been answered, and starts the next.
void Session::probe() {
  const auto is_at_rest = [](const Process& process) {
    return process.stage == Process::Stage::dead ||
           (process.stage == Process::Stage::settled && process.is_quiet);
  };
  const bool is_answered = std::ranges::none_of(processes_, &Process::owes_status);
  if (is_answered) {
    if (trace_) trace_->end_round();
    quiet_rounds_ = !epoch_ || !all_processes(is_at_rest) ? 0 : 1 + (round_is_unchanged_ ? quiet_rounds_ : 0);
    if (quiet_rounds_ >= 2 && !roster_.waits_for(schedule_)) {
      stop(Ending::complete);
      return;
    }
  }
  // Probes also tell the nodes that the launcher lives, so they go on while one node is silent.
  const bool may_be_over = quiet_rounds_ < 2 && all_processes([](const Process& process) {
                             return process.is_passive || !process.is_up();
                           });
  next_probe_tick_ =
      ticks_ + (may_be_over && is_answered ? 1 : std::min<std::uint64_t>(ticks_, 10 + processes_.size() / 4));
  if (is_answered) round_is_unchanged_ = true;
  for (Process& process : processes_) {
    if (!process.is_up()) continue;
    process.tell(Probe{is_answered});
    process.owes_status |= is_answered;
  }
}

void Session::on_status(NodeId node, Status status) {
  Process& process = processes_[node];
  if (std::exchange(process.changes, status.changes) != status.changes) round_is_unchanged_ = false;
  process.owes_status = false;
  process.silent_seconds = 0;
  process.is_quiet = status.is_quiet;
  process.is_passive = status.is_passive;
  process.handles_stop = status.handles_stop;
  note_startup(status.startup);
  last_active_time_ = std::max(last_active_time_, status.last_active_time);

  Report& report = report_builder_.report();
  report.messages += status.messages;
  report.bytes += status.bytes;
  for (const auto& [name, metric] : status.metrics) detail::merge(report.metrics[name], metric);
  for (const auto& [name, held] : status.sometimes) report_builder_.sometimes(name, held);
  if (trace_) trace_->add(node, std::move(status.events));
}

void Session::fail(detail::Failure failure) {
  report_builder_.fail(std::move(failure));
  stop(Ending::cut_short);
}

void Session::stop(Ending ending) {
  if (ending_ != Ending::none) return;
  ending_ = ending;
  end_time_ = std::min(run_time(), job_.options.until);
  for (const Process& process : processes_)
    process.tell(Stop{detail::Interrupt::requested(), ending == Ending::complete});
  // An agent that is busy in code of its own cannot be unwound. Those of a finished run are all blocked.
  const double seconds_to_unwind = ending == Ending::complete ? 2 * job_.options.stall : 3;
  reactor_.after(seconds_to_unwind, [this] { has_given_up_waiting_ = true; });
}

void Session::add_suspicions() {
  for (const auto& [agent, name] : waits_.busy) {
    if (processes_[placement_.node_of(agent)].is_up())
      waits_.suspicions.emplace(agent, real::describe_unstopped(name));
  }
  detail::WaitList suspects;
  for (const auto& [agent, line] : waits_.suspicions) suspects.add(line);
  suspects.add_to(report_builder_.report().suspected);
}

Report Session::make_report() {
  logs_.print_up_to(detail::never);
  if (trace_) trace_->finish();
  Report& report = report_builder_.report();
  const bool is_complete = ending_ == Ending::complete;
  report.time = Duration(is_complete ? last_active_time_ : end_time_);
  report.seed = job_.options.seed;

  detail::WaitList waits;
  for (const auto& [agent, line] : waits_.lines) waits.add(line);
  if (is_complete && !waits.empty()) report_builder_.fail(waits.as_deadlock(report.time.count()));
  const bool was_interrupted = report.exit_status == static_cast<int>(ExitStatus::interrupted);
  if (was_interrupted) report.failure += waits.text();
  if (!report_builder_.failed()) add_suspicions();
  const detail::ExitGuard exit_guard([this](const std::string& cause) { conclude_with_crash(job_, cause); });
  report_builder_.run_monitors(job_.program, is_complete);

  for (NodeId node = 0; node < processes_.size() && !machine_trouble_; ++node) {
    const Process& process = processes_[node];
    if (!process.has_died && !process.why_unreachable.empty()) {
      machine_trouble_ = process.why_unreachable;
    } else if (process.is_up() && !process.has_answered_stop && !report_builder_.failed()) {
      machine_trouble_ = describe(node) + " did not answer at the end of the run, so its results are missing";
    }
  }
  // Whatever else went wrong may have come of that.
  if (machine_trouble_ && !was_interrupted) {
    report.failure = *machine_trouble_ + (report.failure.empty() ? "" : "\n" + report.failure);
    report.outcome = Outcome::error;
    report.exit_status = static_cast<int>(ExitStatus::machines_failed);
  }
  return std::move(report);
}

}  // namespace amphi::deploy
