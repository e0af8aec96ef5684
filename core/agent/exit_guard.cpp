// Stands in for the C library's exit functions. An atexit handler alone would not do: `_exit` calls none, and
// `exit` has destroyed static objects by then, so that the run could not go on to its report.
#include "core/agent/exit_guard.hpp"

#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "core/agent/runtime.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using ExitFunction = void (*)(int);

constexpr std::string_view tried_to_exit = "tried to end the process";

std::atomic<const ExitGuard*> active_guard = nullptr;

/// The C library's function, or a sanitizer's. Null in a statically linked program.
ExitFunction replaced(const char* name) { return reinterpret_cast<ExitFunction>(dlsym(RTLD_NEXT, name)); }

/// Looked up ahead of time, since a signal handler or a forked child may need it.
const ExitFunction replaced_immediate_exit = replaced("_exit");

const ExitGuard* guard_of_this_process() {
  const ExitGuard* guard = active_guard;
  return guard != nullptr && guard->is_of_this_process() ? guard : nullptr;
}

/// Null unless this thread is in an agent or a monitor.
const ExitGuard* guard_of_this_code() {
  const bool is_programs = Runtime::current() != nullptr || ExitGuard::Callout::current != nullptr;
  return is_programs ? guard_of_this_process() : nullptr;
}

/// For the exits that pass by the stand-ins: `quick_exit`, and those from within the C library, as by `errx`.
void on_other_exit() {
  if (const ExitGuard* guard = guard_of_this_code()) guard->end_process(tried_to_exit);
}

}  // namespace

ExitGuard::ExitGuard(std::function<void(const std::string&)> on_exit)
    : on_exit_(std::move(on_exit)), process_(getpid()) {
  static std::once_flag once;
  std::call_once(once, [] {
    std::atexit(on_other_exit);
    std::at_quick_exit(on_other_exit);
  });
  pthread_sigmask(SIG_BLOCK, nullptr, &blocked_signals_);
  active_guard = this;
}

ExitGuard::~ExitGuard() {
  const ExitGuard* self = this;
  active_guard.compare_exchange_strong(self, nullptr);
}

bool ExitGuard::is_of_this_process() const { return process_ == getpid(); }

/// A signal is blocked while its handler runs.
bool ExitGuard::is_in_signal_handler() const {
  sigset_t blocked{};
  pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
  for (int signal = 1; signal < SIGRTMIN; ++signal) {
    if (sigismember(&blocked, signal) > sigismember(&blocked_signals_, signal)) return true;
  }
  return false;
}

void ExitGuard::intercept(int status) const {
  // Hardly anything is safe in a signal handler, so only an exit that would look like success is worth the
  // risk.
  const bool is_in_handler = is_in_signal_handler();
  if (is_in_handler && status % 256 != 0) return;
  const std::string what = fmt::format("{} with exit status {}", tried_to_exit, status);
  Runtime* agent = Runtime::current();
  if (agent == nullptr || Callout::current != nullptr || is_in_handler) end_process(what);
  agent->fail(Outcome::error, ExitStatus::program_failed, what + " (an agent ends by returning)");
  agent->backend().abandon();
}

void ExitGuard::end_process(std::string_view what) const {
  active_guard = nullptr;
  std::fflush(nullptr);
  if (Callout::current != nullptr && !Callout::current->monitor().empty()) {
    on_exit_(fmt::format("monitor {}: {}", in_quotes(Callout::current->monitor()), what));
  } else if (const Runtime* agent = Runtime::current()) {
    on_exit_(agent->stamped(what));
  } else {
    on_exit_(fmt::format("code outside of the agents {}", what));
  }
  exit_process(static_cast<int>(ExitStatus::program_failed));
}

bool is_exit(const Failure& failure) {
  return failure.outcome == Outcome::error && failure.text.find(tried_to_exit) != std::string::npos;
}

void exit_process(int status) {
  if (replaced_immediate_exit != nullptr) replaced_immediate_exit(status);
  for (;;) syscall(SYS_exit_group, status);
}

}  // namespace amphi::detail

// These are weak, so that a program's own definitions win, and so do those of a C library that is linked in.
extern "C" {

[[gnu::weak]] void exit(int status) noexcept {
  if (const auto* guard = amphi::detail::guard_of_this_process()) guard->intercept(status);
  if (const auto library_exit = amphi::detail::replaced("exit")) library_exit(status);
  std::fflush(nullptr);
  amphi::detail::exit_process(status);
}

[[gnu::weak]] void _exit(int status) {
  if (const auto* guard = amphi::detail::guard_of_this_code()) guard->intercept(status);
  amphi::detail::exit_process(status);
}

[[gnu::weak]] void _Exit(int status) noexcept { _exit(status); }

}  // extern "C"
