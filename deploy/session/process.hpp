// What the launcher knows of each process that it starts.
#pragma once

#include "deploy/control/control_channel.hpp"
#include "deploy/control/protocol.hpp"
#include "process/child.hpp"

namespace amphi::deploy {

/// A node, as the launcher sees it.
struct Process {
  enum class Stage : std::uint8_t { queued, starting, listening, settled, stopped, dead };

  bool is_up() const { return stage == Stage::listening || stage == Stage::settled; }

  template <class M>
  void tell(const M& message) const {
    if (is_up()) channel->tell(message);
  }

  Stage stage = Stage::queued;
  std::unique_ptr<detail::Child> child;
  std::shared_ptr<ControlChannel> channel;
  real::Endpoint endpoint;

  bool has_died = false;
  std::string why_unreachable;  ///< As another node told.
  bool owes_status = false;
  bool has_answered_stop = false;
  bool is_quiet = false;
  bool is_passive = false;
  bool handles_stop = false;
  std::uint64_t changes = 0;
  double silent_seconds = 0;
  int quick_deaths = 0;
  real::Clock::time_point started;
};

/// How a process ended.
struct ProcessEnd {
  /// The status of one that is not local has come through a shell, and ssh or srun.
  ProcessEnd(int wait_status, bool is_local);

  bool is_programs_fault = false;
  std::string cause;
};

}  // namespace amphi::deploy
