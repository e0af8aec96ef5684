// How a node's process ended, and whose fault that was.
#pragma once

#include <cstdint>
#include <string>

namespace amphi::deploy {

struct ProcessEnd {
  /// What has failed. Only `program` is the program's fault; `process` is one that something else has ended.
  enum class Failed : std::uint8_t { program, process, machine, all_machines };

  /// Of a child of this process.
  static ProcessEnd from_wait_status(int wait_status);
  /// Of a process that a shell has started, from its `$?`.
  static ProcessEnd from_shell_status(int status);

  bool is_programs_fault() const { return failed == Failed::program; }

  Failed failed = Failed::process;
  std::string cause;
};

/// What a shell would put in `$?`.
int shell_status_of(int wait_status);

}  // namespace amphi::deploy
