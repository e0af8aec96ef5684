// Collects an agent's calls from its wait and its Futures, and words the suspicion.
#include "core/agent/open_calls.hpp"

#include "core/agent/calls.hpp"
#include "core/agent/event_loop.hpp"
#include "core/agent/inbox.hpp"

namespace amphi::detail {

std::vector<OpenCall> awaited_calls(const Runtime& agent, const Filter* endless_wait) {
  std::vector<OpenCall> calls;
  if (const EventLoop* loop = agent.loop_if_any()) {
    for (const auto& [id, pending] : loop->calls()) {
      const Call& call = pending->call();
      if (call.deadline == never) calls.push_back({id, call.callee, call.types.front()});
    }
  }
  if (endless_wait == nullptr || endless_wait->call == 0) return calls;
  const auto place = std::ranges::lower_bound(calls, endless_wait->call, {}, &OpenCall::id);
  if (place == calls.end() || place->id != endless_wait->call)
    calls.insert(place, {endless_wait->call, endless_wait->from, endless_wait->types.front()});
  return calls;
}

std::vector<OpenCall> overdue_calls(const Runtime& agent, const Filter* endless_wait, const Inbox& inbox,
                                    CallId newest) {
  std::vector<OpenCall> calls = awaited_calls(agent, endless_wait);
  std::erase_if(calls, [&](const OpenCall& call) { return call.id > newest || !inbox.is_open(call.id); });
  return calls;
}

std::string describe_overdue(const Runtime& agent, std::span<const OpenCall> calls) {
  std::string text = fmt::format("{} still waits for {} to answer {}", agent.name(), calls.front().callee,
                                 calls.front().request->name);
  if (calls.size() > 1) text += fmt::format(" (the oldest of {} such calls)", calls.size());
  return text;
}

}  // namespace amphi::detail
