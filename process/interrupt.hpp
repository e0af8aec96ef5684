// Lets a command stop cleanly at Ctrl-C, SIGTERM or SIGHUP.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

namespace amphi::detail {

/// By the steady clock, or 0.
inline std::atomic<std::chrono::steady_clock::rep> first_signal_time = 0;

/// While one lives, these signals only ask the command to stop, however often they come: `timeout` sends its
/// signal twice. Only a Ctrl-C that comes a second or more after the first signal ends the process at once. A
/// SIGHUP that is ignored, as under nohup, stays ignored. There is one at a time.
class Interrupt {
 public:
  /// `on_overdue` ends the process of a command that has not heeded the signal after one second, or has not
  /// ended after ten. It runs in a signal handler. Without it, the command takes as long as it needs.
  explicit Interrupt(std::function<void()> on_overdue = nullptr);
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;
  ~Interrupt();

  /// Cheap enough for an inner loop. If it is true, ask `requested`.
  static bool may_be_requested() { return first_signal_time.load(std::memory_order_relaxed) != 0; }
  /// Whoever is told yes has heeded the signal.
  static bool requested();
  /// Counts any signal as heeded, for a command that has something to clean up and will end by itself.
  static void allow_time_to_end();
  /// Adds to the ten seconds that it then has.
  static void add_seconds_to_end(double seconds);
  /// Gives the signals their earlier effect, in a process that only works for another.
  static void stand_down();

 private:
  std::function<void()> on_overdue_;
};

}  // namespace amphi::detail
