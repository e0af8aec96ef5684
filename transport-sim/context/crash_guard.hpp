// Explains a fatal signal in an agent before the process ends.
#pragma once

#include <array>
#include <csignal>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "core/agent/exit_guard.hpp"

namespace amphi::sim {

/// While one lives, a fatal signal in an agent is explained before it ends the process: which agent, and
/// whether it overflowed its stack. The process then exits with status 1. It guards against `exit` too.
class CrashGuard {
 public:
  /// `on_crash` gets the explanation. It runs in the signal handler, on a stack of its own.
  /// An agent that uses `hang_seconds` of CPU without blocking counts as crashed; 0 lets it.
  explicit CrashGuard(std::function<void(const std::string&)> on_crash, double hang_seconds = 0);
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;
  ~CrashGuard();

 private:
  static constexpr std::array signals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGVTALRM};

  static void handle(int signal, siginfo_t* info, void* context);
  bool sees_a_hang();
  std::string explain(int signal, const void* address) const;
  void restore_handlers() const;

  std::function<void(const std::string&)> on_crash_;
  detail::ExitGuard exit_guard_;
  double hang_seconds_;
  std::uint64_t resumptions_seen_ = 0;
  int still_ticks_ = 0;
  std::vector<char> stack_;
  stack_t outer_stack_{};
  std::array<struct sigaction, signals.size()> outer_actions_{};
};

}  // namespace amphi::sim
