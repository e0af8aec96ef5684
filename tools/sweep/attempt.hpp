// One run of the program, in a child process that is killed when this object is destroyed.
#pragma once

#include <chrono>

#include "tools/sweep/record.hpp"

namespace amphi::tools::sweep {

class Attempt {
 public:
  /// The program writes its report to `draft`, and prints into `log`, or where we do if that is empty.
  Attempt(const Origin& origin, Words options, std::string draft, std::string log);
  ~Attempt();

  /// Also enforces the timeout.
  bool is_over();
  void ask_to_end() const { child_->ask_to_end(); }
  /// Its report, or one that says why it left none. Empty if it was told to stop from outside.
  std::optional<std::string> report();

 private:
  double elapsed() const;
  std::string last_output() const;

  Words options_;
  std::string draft_;
  std::string log_;
  double timeout_;
  std::uint64_t earlier_kills_;  ///< For want of memory, on this machine.
  bool timed_out_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::unique_ptr<detail::Child> child_;
};

/// How often a running attempt is looked at.
inline constexpr std::chrono::milliseconds attempt_poll_period(2);

}  // namespace amphi::tools::sweep
