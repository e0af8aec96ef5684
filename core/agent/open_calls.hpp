// Which calls are suspected of waiting for ever, when a run ends without a deadlock.
//
// A call is overdue if its caller still awaits it, it has no timeout, and it was made in the first three
// quarters of the run. If the run ended by itself, no answer can come, so it does not matter when it was made.
// A receive is never suspected, since that is how a server waits for work.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/agent/filter.hpp"

namespace amphi::detail {

class Inbox;
class Runtime;

struct OpenCall {
  CallId id = 0;
  Address callee;
  const MessageType* request = nullptr;
};

/// A call that is made after this time, in a run that a bound ends at `end`, may merely be under way.
constexpr double latest_overdue_time(double end) { return 0.75 * end; }

/// The calls without a timeout that a blocked agent awaits, in its wait or through a Future, oldest first.
/// `endless_wait` is null unless the agent's wait has no deadline.
std::vector<OpenCall> awaited_calls(const Runtime& agent, const Filter* endless_wait);

/// Those of them that are no newer than `newest`, and whose end has not reached the inbox.
std::vector<OpenCall> overdue_calls(const Runtime& agent, const Filter* endless_wait, const Inbox& inbox,
                                    CallId newest);

/// Such as "node-1:client[0] still waits for node-0:server[0] to answer Ping". There is at least one call.
std::string describe_overdue(const Runtime& agent, std::span<const OpenCall> calls);

}  // namespace amphi::detail
