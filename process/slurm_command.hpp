// One call of sbatch or squeue, which may take long if the controller is busy, and so runs beside its caller.
#pragma once

#include <array>

#include "process/command.hpp"

namespace amphi::detail {

/// Whether an environment variable of this name is kept from a command.
using VariableFilter = bool (*)(std::string_view name);

/// The command, run by `env` without the variables that `is_dropped` picks.
Command without_variables(const Command& command, VariableFilter is_dropped);

/// It is killed if it still runs when this object goes.
class SlurmCommand {
 public:
  /// Throws std::system_error.
  explicit SlurmCommand(const Command& command, std::string_view input = "");
  SlurmCommand(const SlurmCommand&) = delete;
  SlurmCommand& operator=(const SlurmCommand&) = delete;
  ~SlurmCommand();

  /// Collects what it has printed, without waiting.
  bool has_ended();
  /// Once it has ended.
  bool has_succeeded() { return child_->reap() == 0; }
  const std::string& output() const { return output_; }
  const std::string& errors() const { return errors_; }
  /// The last line of its errors, without the "sbatch: error: " before it.
  std::string complaint() const;

 private:
  std::array<int, 2> error_sockets_{};
  std::unique_ptr<Child> child_;
  std::string output_;
  std::string errors_;
};

}  // namespace amphi::detail
