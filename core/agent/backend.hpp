// The seam between the core and a mode. Each agent has a Backend of its own, and calls it from its own thread
// of control. Times are seconds since the common start.
#pragma once

#include <vector>

#include "core/agent/filter.hpp"
#include "core/deployment/deployment.hpp"

namespace amphi::detail {

/// What a backend throws if the fault is the machine's, such as a port that another program has.
class MachineError : public Error {
 public:
  using Error::Error;
};

/// A call that blocks returns early once the agent is killed. The core then unwinds the agent.
class Backend {
 public:
  virtual ~Backend() = default;

  /// The clock of deadlines. It stands at 0 until the common start, so that no timeout runs out on an agent
  /// that is held there.
  virtual double now() = 0;
  /// The clock that the program and its user see, which also counts the time before the common start.
  virtual double run_time() { return now(); }

  /// Sends to `packet->to`, in order. Blocks only while too much is unsent. A packet that nobody will read
  /// is bounced, and so is one to a well-known address, which the core leaves only where nobody listens.
  virtual void transmit(PacketPtr packet) = 0;
  /// Blocks for a packet that the filter accepts. Null once the deadline has passed. While
  /// `Runtime::may_heed_stop`, the deadline is no later than `stop_time`.
  virtual PacketPtr wait(const Filter& filter, double deadline) = 0;
  /// Takes `count` packets at once, or none.
  virtual std::vector<PacketPtr> gather(const Filter& filter, std::size_t count, double deadline);
  /// When the agent was asked to stop. Called only after it was.
  virtual double stop_time() = 0;
  /// Drops the end of this call, now or when it comes.
  virtual void forget(CallId call) = 0;
  /// For the connection itself. What `close` means to the program is the runtime's.
  virtual void disconnect(Address /*peer*/) {}
  /// A message from this peer could not be decoded.
  virtual void note_nonsense(Address /*peer*/) {}
  /// What is sent to this peer of an open network, until the next wait, is something that it has asked for.
  virtual void note_asker(Address /*peer*/) {}

  /// Blocks until every agent that starts at time zero has blocked or ended.
  virtual void await_start() = 0;
  /// False if a live agent has the address.
  virtual bool listen(Address well_known) = 0;
  /// Whoever listened there last; nobody if none ever did.
  virtual Address listener_at(Address well_known) = 0;
  /// The same where finding out may take time. Returns the port itself if the deadline comes first.
  virtual Address await_listener(Address well_known, double /*deadline*/) { return listener_at(well_known); }
  /// Whether the agent is alive, and no fault cuts the way to it.
  virtual bool can_reach(Address agent) = 0;
  virtual Address spawn(AgentSpec spec) = 0;

  virtual void compute(double flops, double priority) = 0;
  /// Real work took this long. `site`, if given, names it for `charge_again`.
  virtual void charge(double /*seconds*/, const void* /*site*/) {}
  /// False if the work has to be done.
  virtual bool charge_again(const void* /*site*/) { return false; }
  /// `drawn` is the seeded answer, for a mode that does not explore the others.
  virtual int choose(int /*n*/, int drawn) { return drawn; }

  /// Null if there is none.
  virtual PacketPtr load(std::string_view key) = 0;
  /// Null erases.
  virtual void save(std::string_view key, PacketPtr value) = 0;

  /// Ends an agent that cannot be unwound, where it stands.
  [[noreturn]] virtual void abandon() = 0;
};

}  // namespace amphi::detail
