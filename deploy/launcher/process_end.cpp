// Tells from a status how a process ended, and whose fault that was.
#include "deploy/launcher/process_end.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>

namespace amphi::deploy {
namespace {

constexpr int shell_signal_base = 128;

}  // namespace

int shell_status_of(int wait_status) {
  return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : shell_signal_base + WTERMSIG(wait_status);
}

ProcessEnd ProcessEnd::from_wait_status(int wait_status) {
  if (!WIFEXITED(wait_status)) return from_shell_status(shell_status_of(wait_status));
  return {Failed::program, fmt::format("exit status {}", WEXITSTATUS(wait_status))};
}

ProcessEnd ProcessEnd::from_shell_status(int status) {
  const bool cannot_run = status == 126 || status == 127;
  const int signal = status - shell_signal_base;
  if (signal <= 0 || signal >= SIGRTMIN)
    return {cannot_run ? Failed::process : Failed::program, fmt::format("exit status {}", status)};
  const bool is_crash =
      signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE || signal == SIGILL || signal == SIGABRT;
  return {is_crash ? Failed::program : Failed::process, strsignal(signal)};
}

}  // namespace amphi::deploy
