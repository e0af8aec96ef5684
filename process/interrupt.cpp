// The handlers of the signals that ask a command to stop, and of the alarm that holds it to that.
#include "process/interrupt.hpp"

#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdint>

#include "core/agent/exit_guard.hpp"

// The linker puts these around the executable's own code.
namespace amphi::detail::executable {
extern const char code_start asm("__executable_start");
extern const char code_end asm("etext");
}  // namespace amphi::detail::executable

namespace amphi::detail {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::array interrupting_signals = {SIGINT, SIGTERM, SIGHUP};
/// Signals that come closer together than this are one request.
constexpr std::chrono::seconds repeat_time(1);
constexpr unsigned seconds_to_heed = 1;
constexpr unsigned seconds_to_end = 10;
constexpr unsigned seconds_when_overdue = 3;
constexpr int max_postponements = 500;
constexpr itimerval postponement{{}, {0, 1000}};

enum class Stage : std::uint8_t { no_alarm, heeding, ending, overdue };

std::atomic<const std::function<void()>*> active_on_overdue = nullptr;  ///< Null while no Interrupt lives.
std::atomic<bool> is_heeded = false;
std::atomic<Stage> stage = Stage::no_alarm;
std::atomic<int> postponements = 0;
std::atomic<unsigned> added_seconds = 0;
std::array<struct sigaction, interrupting_signals.size()> outer_actions{};
struct sigaction outer_alarm_action{};

void on_signal(int signal);

bool is_ours(const struct sigaction& action) { return action.sa_handler == on_signal; }

void restore_handlers() {
  for (std::size_t i = 0; i < interrupting_signals.size(); ++i) {
    struct sigaction present{};
    sigaction(interrupting_signals[i], nullptr, &present);
    if (is_ours(present)) sigaction(interrupting_signals[i], &outer_actions[i], nullptr);
  }
}

/// Whether a signal has struck in a shared library. False on a processor where that cannot be told.
bool is_in_a_library([[maybe_unused]] const ucontext_t& context) {
  const auto start = reinterpret_cast<std::uintptr_t>(&executable::code_start);
#ifdef __x86_64__
  const auto address = static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
#elif defined(__aarch64__)
  const auto address = static_cast<std::uintptr_t>(context.uc_mcontext.pc);
#else
  const auto address = start;
#endif
  return address < start || address >= reinterpret_cast<std::uintptr_t>(&executable::code_end);
}

void on_alarm(int /*signal*/, siginfo_t* /*info*/, void* context) {
  const std::function<void()>* const on_overdue = active_on_overdue;
  if (on_overdue == nullptr) return;
  if (stage == Stage::heeding && is_heeded) {
    stage = Stage::ending;
    alarm(seconds_to_end + added_seconds - seconds_to_heed);
    return;
  }
  // Writing the report needs malloc, so it waits for a moment when the program cannot be in the midst of that.
  if (stage != Stage::overdue && is_in_a_library(*static_cast<const ucontext_t*>(context)) &&
      ++postponements <= max_postponements) {
    setitimer(ITIMER_REAL, &postponement, nullptr);
    return;
  }
  if (stage.exchange(Stage::overdue) != Stage::overdue) {
    alarm(seconds_when_overdue);  // It may get stuck too, as on a pipe that nobody reads.
    (*on_overdue)();
  }
  exit_process(static_cast<int>(ExitStatus::interrupted));
}

/// The alarm is the program's own until a signal comes.
void set_alarm() {
  struct sigaction action{};
  action.sa_sigaction = on_alarm;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK | SA_NODEFER;
  sigaddset(&action.sa_mask, SIGVTALRM);  // Or the time spent on the report could pass for an agent's hang.
  sigaction(SIGALRM, &action, &outer_alarm_action);
  stage = Stage::heeding;
  postponements = 0;
  alarm(seconds_to_heed);
}

void cancel_alarm() {
  if (stage.exchange(Stage::no_alarm) == Stage::no_alarm) return;
  alarm(0);
  sigaction(SIGALRM, &outer_alarm_action, nullptr);
}

void on_signal(int signal) {
  const std::function<void()>* const on_overdue = active_on_overdue;
  const Clock::rep now = Clock::now().time_since_epoch().count();
  Clock::rep first = 0;
  const bool is_first = first_signal_time.compare_exchange_strong(first, now);
  if (!is_first && Clock::duration(now - first) < repeat_time) return;
  if (on_overdue == nullptr) {
    restore_handlers();
    std::raise(signal);
  } else if (is_first) {
    if (*on_overdue) set_alarm();
  } else if (signal == SIGINT) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace

Interrupt::Interrupt(std::function<void()> on_overdue) : on_overdue_(std::move(on_overdue)) {
  first_signal_time = 0;
  is_heeded = false;
  added_seconds = 0;
  active_on_overdue = &on_overdue_;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < interrupting_signals.size(); ++i) {
    struct sigaction present{};
    sigaction(interrupting_signals[i], nullptr, &present);
    if (!is_ours(present)) outer_actions[i] = present;
    if (interrupting_signals[i] != SIGHUP || outer_actions[i].sa_handler != SIG_IGN)
      sigaction(interrupting_signals[i], &action, nullptr);
  }
}

/// After a signal the handler stays, or a repeat could still kill the process on its way out. It passes any
/// later signal on.
Interrupt::~Interrupt() {
  active_on_overdue = nullptr;
  cancel_alarm();
  if (first_signal_time == 0) restore_handlers();
}

bool Interrupt::requested() {
  if (first_signal_time == 0 || active_on_overdue == nullptr) return false;
  allow_time_to_end();
  return true;
}

void Interrupt::allow_time_to_end() { is_heeded = true; }

void Interrupt::add_seconds_to_end(double seconds) {
  constexpr double longest = 1e9;
  added_seconds = static_cast<unsigned>(std::min(seconds, longest));
}

void Interrupt::stand_down() {
  active_on_overdue = nullptr;
  cancel_alarm();
  restore_handlers();
}

}  // namespace amphi::detail
