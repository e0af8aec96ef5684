// What a launcher and its nodes tell each other. Both are the same program, so this needs no version of its
// own.
#pragma once

#include "transport-real/node/node.hpp"

namespace amphi {
AMPHI_FIELDS(Metric, count, sum, min, max);
}

namespace amphi::real {
AMPHI_FIELDS(Endpoint, machine, port);
}

namespace amphi::deploy {

using detail::AgentId;
using real::NodeId;
using real::PacketPtr;

// From the launcher, in the order of a run. FaultOrders and a StalledConnection come too.

struct Setup {
  std::vector<std::string> roles;  ///< To see that it is the same program.
  std::vector<std::string> hosts;
  std::vector<detail::Batch> batches;
  std::vector<NodeId> node_of_agent;
  real::NodeSettings settings;
  NodeId self = 0;
  std::string key;
  bool is_local = false;
};
AMPHI_MESSAGE(Setup, roles, hosts, batches, node_of_agent, settings, self, key, is_local);

/// Where nodes listen; nowhere, for one that has died.
struct Places {
  std::map<NodeId, real::Endpoint> endpoints;
};
AMPHI_MESSAGE(Places, endpoints);

/// Starts these agents, each in the life that is given. The node's others stay down.
struct Start {
  std::map<AgentId, std::uint32_t> lives;
};
AMPHI_MESSAGE(Start, lives);

struct Begin {
  double time = 0;                    ///< Since the common start, now.
  std::optional<std::int64_t> epoch;  ///< In nanoseconds of the clock, for a node that shares the launcher's.
  double startup = 0;                 ///< The longest that a node took to settle.
};
AMPHI_MESSAGE(Begin, time, epoch, startup);

struct Probe {
  bool wants_status = true;
};
AMPHI_MESSAGE(Probe, wants_status);

/// A port has a new listener.
struct PortMoved {
  Address port;
};
AMPHI_MESSAGE(PortMoved, port);

/// The run is interrupted: each agent that has an `on_stop` handler is to stop. It may come several times.
struct RunStopHandlers {};
AMPHI_MESSAGE(RunStopHandlers);

struct Stop {
  bool lists_everybody = false;  ///< Else only who is stuck.
  bool is_complete = false;      ///< Nothing more could happen.
};
AMPHI_MESSAGE(Stop, lists_everybody, is_complete);

// From a node. A Query, which a QueryAnswer answers, a Failure and a StalledConnection come too.

struct Listening {
  std::uint16_t port = 0;
};
AMPHI_MESSAGE(Listening, port);

struct Settled {
  double startup = 0;
};
AMPHI_MESSAGE(Settled, startup);

struct LogLine {
  double time = 0;
  std::string text;
};
AMPHI_MESSAGE(LogLine, time, text);

struct Warning {
  std::string text;
};
AMPHI_MESSAGE(Warning, text);

/// Something that the node's process wrote by itself could not be written.
struct LostOutput {
  std::string text;
};
AMPHI_MESSAGE(LostOutput, text);

struct CannotReach {
  NodeId node = 0;
  std::string text;
};
AMPHI_MESSAGE(CannotReach, node, text);

struct Announcement {
  Address from;
  double time = 0;
  detail::TypeId type = 0;
  std::string payload;
};
AMPHI_MESSAGE(Announcement, from, time, type, payload);

struct Returned {
  Address agent;
};
AMPHI_MESSAGE(Returned, agent);

/// A life that was asked to stop is over.
struct AgentStopped {
  Address agent;
  std::uint32_t life = 0;
};
AMPHI_MESSAGE(AgentStopped, agent, life);

/// Answers a probe. The counts are since the last status.
struct Status {
  bool is_quiet = false;  ///< Its agents are passive, and all that they sent has been read.
  bool is_passive = false;
  bool handles_stop = false;  ///< An agent has an `on_stop` handler.
  std::uint64_t changes = 0;
  double startup = 0;
  double last_active_time = 0;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::map<std::string, Metric, std::less<>> metrics;
  std::map<std::string, bool, std::less<>> sometimes;
  std::vector<detail::TraceEvent> events;
};
AMPHI_MESSAGE(Status, is_quiet, is_passive, handles_stop, changes, startup, last_active_time, messages, bytes,
              metrics, sometimes, events);

/// These two answer Stop: the first at once, the second when the agents are unwound.
struct Waits {
  std::map<Address, std::string> lines;
  std::map<Address, std::string> suspicions;
  std::map<Address, std::string> busy;  ///< The names of the agents that were not blocked.
};
AMPHI_MESSAGE(Waits, lines, suspicions, busy);

struct Stopped {
  Status status;
};
AMPHI_MESSAGE(Stopped, status);

}  // namespace amphi::deploy
