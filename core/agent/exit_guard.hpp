// Keeps the program's own call of exit() from ending a run without a word.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <functional>
#include <string>
#include <utility>

#include "core/agent/result_sink.hpp"

namespace amphi::detail {

/// While one lives, `exit`, `_exit` or `_Exit` in an agent fails the run and ends only that agent. A child that
/// the program forks may exit as it likes.
class ExitGuard {
 public:
  /// Marks code of the program that runs in the midst of Amphi's own, and so cannot be left where it stands.
  class Callout {
   public:
    /// Without a name, it is the test of the current agent's receive.
    explicit Callout(std::string_view monitor = {}) : monitor_(monitor), outer_(std::exchange(current, this)) {}
    Callout(const Callout&) = delete;
    Callout& operator=(const Callout&) = delete;
    ~Callout() { current = outer_; }

    std::string_view monitor() const { return monitor_; }

    static inline thread_local const Callout* current = nullptr;

   private:
    std::string_view monitor_;
    const Callout* outer_;
  };

  /// Where the run cannot go on, as after `quick_exit` or in a monitor, `on_exit` gets the explanation, and the
  /// process then exits with status 1.
  explicit ExitGuard(std::function<void(const std::string&)> on_exit);
  ExitGuard(const ExitGuard&) = delete;
  ExitGuard& operator=(const ExitGuard&) = delete;
  ~ExitGuard();

  /// Returns only if the process is to end as it was asked to.
  void intercept(int status) const;
  [[noreturn]] void end_process(std::string_view what) const;
  bool is_of_this_process() const;

 private:
  bool is_in_signal_handler() const;

  std::function<void(const std::string&)> on_exit_;
  pid_t process_;
  sigset_t blocked_signals_{};
};

/// Whether the run failed because the program tried to exit.
bool is_exit(const Failure& failure);

/// `_exit` for Amphi's own use, which no guard takes for the program's.
[[noreturn]] void exit_process(int status);

}  // namespace amphi::detail
