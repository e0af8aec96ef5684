// The signal handlers that tell a crash, a stack overflow and an endless loop apart.
#include "transport-sim/context/crash_guard.hpp"

#include <unistd.h>

#include <cstring>

#include "core/support/limits.hpp"
#include "transport-sim/context/cpu_timer.hpp"
#include "transport-sim/context/fiber.hpp"

namespace amphi::sim {
namespace {

constexpr int ticks_per_hang = 4;
CrashGuard* active_guard = nullptr;

}  // namespace

CrashGuard::CrashGuard(std::function<void(const std::string&)> on_crash, double hang_seconds)
    : on_crash_(std::move(on_crash)),
      exit_guard_(on_crash_),
      hang_seconds_(hang_seconds),
      stack_(limits::mebibyte / 2) {
  active_guard = this;
  const stack_t own_stack{.ss_sp = stack_.data(), .ss_flags = 0, .ss_size = stack_.size()};
  sigaltstack(&own_stack, &outer_stack_);
  struct sigaction action{};
  action.sa_sigaction = handle;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &action, &outer_actions_[i]);
  tick_every(hang_seconds / ticks_per_hang);
}

CrashGuard::~CrashGuard() {
  restore_handlers();
  sigaltstack(&outer_stack_, nullptr);
}

void CrashGuard::restore_handlers() const {
  tick_every(0);
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &outer_actions_[i], nullptr);
}

bool CrashGuard::sees_a_hang() {
  const bool moved = std::exchange(resumptions_seen_, Fiber::resumptions()) != Fiber::resumptions();
  still_ticks_ = moved || detail::Runtime::current() == nullptr ? 0 : still_ticks_ + 1;
  return still_ticks_ >= ticks_per_hang;
}

std::string CrashGuard::explain(int signal, const void* address) const {
  if (signal == SIGVTALRM)
    return fmt::format("endless loop: it has not blocked for {:g} s (see --hang)", hang_seconds_);
  if (signal == SIGSEGV && Fiber::current() != nullptr && Fiber::current()->overflows_at(address)) {
    return fmt::format("stack overflow: an agent has {} MiB", limits::stack_bytes / limits::mebibyte);
  }
  return fmt::format("crashed: {}", strsignal(signal));
}

// This allocates, which a damaged heap can turn into a second crash or a hang. The process is lost either way,
// so the outer handlers and an alarm stand by to end it.
void CrashGuard::handle(int signal, siginfo_t* info, void* /*context*/) {
  if (signal == SIGVTALRM && !active_guard->sees_a_hang()) return;
  active_guard->restore_handlers();
  const detail::Runtime* agent = detail::Runtime::current();
  if (agent == nullptr) {
    std::raise(signal);
    return;
  }
  alarm(5);
  active_guard->on_crash_(agent->stamped(active_guard->explain(signal, info->si_addr)));
  detail::exit_process(static_cast<int>(detail::ExitStatus::program_failed));
}

}  // namespace amphi::sim
