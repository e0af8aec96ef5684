// The Slurm job in which a run's steps start, and the commands that reach it whatever the environment says.
#pragma once

#include "deploy/launcher/command.hpp"

namespace amphi::deploy {

class Allocation {
 public:
  struct Node {
    std::string name;
    std::string address;  ///< Its NodeAddr, since Slurm's name for a node need not be one that resolves.
  };

  struct Status {
    std::string job_state;    ///< In Slurm's word, such as RUNNING or TIMEOUT.
    std::string node_list;    ///< As Slurm abbreviates it.
    std::vector<Node> nodes;  ///< Without those that have failed. It is empty if the job has ended.
  };

  /// The one that this process runs in. Outside one, `salloc` is asked for a new one with these options, which
  /// is given back with this object. Throws std::system_error.
  explicit Allocation(const Command& salloc_options);
  Allocation(const Allocation&) = delete;
  Allocation& operator=(const Allocation&) = delete;
  ~Allocation();

  const std::string& job() const { return job_; }
  /// Asks the controller. Throws std::system_error.
  Status status() const;
  /// A job step of one task, which has this command's standard streams and shares the node with other steps.
  Command step(const std::string& name, const std::string& node, const std::string& script) const;

 private:
  void ask_salloc(const Command& options);
  std::string show(const Command& what) const;

  std::string job_;
  std::string working_cluster_;  ///< How srun finds the job's cluster: "NAME:ADDRESS:PORT:...", or empty.
  std::string other_cluster_;    ///< The name of the job's cluster, unless that is the default one.
  std::unique_ptr<detail::Child> lease_;  ///< Null inside an allocation that is somebody else's to end.
};

}  // namespace amphi::deploy
