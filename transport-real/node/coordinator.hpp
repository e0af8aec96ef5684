// What a node needs from whoever sees the whole run.
#pragma once

#include <functional>

#include "core/agent/result_sink.hpp"
#include "core/deployment/directory.hpp"
#include "transport-real/node/fault_injector.hpp"

namespace amphi::real {

/// A question that only the whole run can answer.
struct Query {
  enum class Kind : std::uint8_t { listen, listener_at, is_alive, spawn };

  Kind kind = Kind::listen;
  Address asker;
  Address subject;
  detail::RoleId role = 0;  ///< To spawn.
};
AMPHI_MESSAGE(Query, kind, asker, subject, role);

struct QueryAnswer {
  Address agent;  ///< Nobody means no.
  int rank = 0;   ///< Of a spawned agent.
};
AMPHI_MESSAGE(QueryAnswer, agent, rank);

QueryAnswer answer_from(detail::Directory& directory, const Query& query,
                        const std::function<bool(Address)>& is_alive);

/// What a node needs from outside: the launcher, or a stand-in where an agent was started by hand.
/// The node's lock is held in every call, those of the result sink included.
class Coordinator : public detail::ResultSink {
 public:
  /// `answer` is called with the lock held, now or later.
  virtual void ask(const Query& query, std::function<void(QueryAnswer)> answer) = 0;
  /// Every agent here has blocked or ended for the first time.
  virtual void settled() = 0;
  virtual void returned(Address agent) = 0;
  /// In place of `returned`: this life was asked to stop, and is over or past its grace.
  virtual void stopped(Address /*agent*/, detail::Life /*life*/) {}
  /// To be passed on to the receiver's node. It happens only under a fault file.
  virtual void stalled(const StalledConnection& /*connection*/) {}
  virtual void warn(const std::string& text) = 0;
  virtual void cannot_reach(std::uint32_t /*node*/, const std::string& /*text*/) {}
};

}  // namespace amphi::real
