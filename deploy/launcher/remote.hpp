// Starts nodes through any command that runs a shell script on a machine. Where a machine does not have this
// very program at the same path, the program is first copied into its ~/.cache/amphi.
//
// The command is trusted to deliver the script unchanged, but not to hide it, nor to guard its standard
// streams. So no script holds a secret, and nothing that a script prints becomes part of another.
#pragma once

#include "deploy/launcher/command.hpp"
#include "deploy/launcher/launcher.hpp"

namespace amphi::deploy {

class RemoteLauncher : public Launcher {
 public:
  /// Gets each machine ready, and sees that it has the program. Call this before `start`.
  void prepare();

  const Machines& machines() const override { return machines_; }
  const real::TlsKeyPair* key_pair() const override { return &key_pair_; }
  std::unique_ptr<detail::Child> start(std::uint32_t machine) override;
  ProcessEnd explain_end(const EndedProcess& process) override;

 protected:
  explicit RemoteLauncher(Machines machines) : machines_(std::move(machines)) {}

  /// Comes before the first script for that machine. It is called for several machines at once.
  virtual void prepare_machine(std::uint32_t /*number*/, Machine& /*machine*/) {}
  virtual Command command_for(std::uint32_t machine, const std::string& script) const = 0;

  /// The node's own status, if the shell on its machine has lived to tell it.
  static std::optional<int> status_of_node(const EndedProcess& process);

 private:
  struct OwnProgram;

  std::string ship(const OwnProgram& program, std::uint32_t machine) const;

  Machines machines_;
  std::vector<std::string> programs_;  ///< On each machine, as a word for its shell.
  real::TlsKeyPair key_pair_;
};

}  // namespace amphi::deploy
