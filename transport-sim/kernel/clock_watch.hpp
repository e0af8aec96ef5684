// Notices that the simulated clock stands still while the CPU is busy, and finds out who keeps it busy.
#pragma once

#include <array>
#include <atomic>
#include <csignal>
#include <optional>
#include <span>
#include <string>

#include "core/deployment/deployment.hpp"

namespace amphi::sim {

/// Works as a sampling profiler does: a timer's signal looks at the clock and at the agent that runs, so the
/// simulation's loop does nothing for it. It warns once.
class ClockWatch {
 public:
  /// A `hang_seconds` of 0 never warns.
  ClockWatch(const double& clock, const detail::Deployment& deployment, double hang_seconds);
  ClockWatch(const ClockWatch&) = delete;
  ClockWatch& operator=(const ClockWatch&) = delete;
  ~ClockWatch();

  /// To be asked now and then. An agent that never blocks prevents that, and the signal handler then writes the
  /// warning to standard error itself.
  std::optional<std::string> take_warning();

 private:
  enum class Stage : std::uint8_t { watching, warning_is_due, warned };

  struct Suspect {
    detail::Identity agent;
    std::size_t samples = 0;
  };

  static void handle(int signal);
  void tick();
  void sample();
  std::span<const Suspect> busiest() const;
  template <class Name>
  std::string_view word_warning(std::span<char> buffer, const Name& name) const;
  void warn_from_handler() const;

  const volatile double& clock_;
  const detail::Deployment& deployment_;
  double hang_seconds_;
  ClockWatch* outer_;
  struct sigaction outer_action_{};

  std::atomic<Stage> stage_ = Stage::watching;
  double still_at_ = -1;    ///< In simulated time.
  double still_since_ = 0;  ///< In CPU time.
  std::array<Suspect, 128> suspects_{};
  std::size_t suspect_count_ = 0;
  std::size_t samples_ = 0;
  int ticks_overdue_ = 0;
};

}  // namespace amphi::sim
