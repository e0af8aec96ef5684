// Reads from an execution's record when each call was made, and who took the steps.
#include "transport-sim/check/execution/suspicions.hpp"

#include "core/agent/open_calls.hpp"
#include "core/results/wait_list.hpp"

namespace amphi::check {
namespace {

using detail::CallId;
using Ending = Execution::Ending;

double end_time(const Execution& execution, Ending ending) {
  if (ending == Ending::complete) return detail::never;
  if (ending == Ending::past_horizon) return execution.bounds().horizon;
  double time = 0;
  for (AgentIndex index = 0; index < execution.size(); ++index)
    time = std::max(time, execution.agent(index).now());
  return time;
}

/// For each agent, the newest call that was made early enough to be overdue.
std::vector<CallId> newest_old_calls(const Execution& execution, Ending ending) {
  const double latest = detail::latest_overdue_time(end_time(execution, ending));
  std::vector<CallId> newest(execution.size());
  for (const Event& event : execution.record().events) {
    // A phase ends when nothing more can be read. Until then, the scheduler may just have passed a call over.
    if (ending == Ending::out_of_steps && event.id.phase == execution.phase()) break;
    if (event.kind == Event::Kind::send && event.packet->kind == detail::PacketKind::request &&
        event.time <= latest) {
      newest[event.id.agent] = event.packet->call;
    }
  }
  return newest;
}

}  // namespace

void suspect_overdue_calls(Execution& execution, Ending ending) {
  std::vector<CallId> newest;  // Few executions need it.
  detail::WaitList overdue;
  for (AgentIndex index = 0; index < execution.size(); ++index) {
    const CheckAgent& agent = execution.agent(index);
    if (agent.state() != CheckAgent::State::waiting) continue;
    const bool has_no_timeout = agent.deadline() == agent.identity().spec->kill_time;
    std::vector<detail::OpenCall> calls =
        awaited_calls(agent.runtime(), has_no_timeout ? &agent.filter() : nullptr);
    if (!calls.empty() && newest.empty()) newest = newest_old_calls(execution, ending);
    std::erase_if(calls, [&](const detail::OpenCall& call) {
      return call.id > newest[index] || !agent.mailbox().is_open(call.id);
    });
    if (!calls.empty()) overdue.add(describe_overdue(agent.runtime(), calls));
  }
  overdue.add_to(execution.report_builder().report().suspected);
}

std::optional<std::string> describe_still_clock(const Execution& execution) {
  constexpr std::size_t max_named = 3;
  const std::span<const Event> events = execution.record().events;
  const std::span<const Event> recent = events.subspan(events.size() / 2);
  const bool is_cut_short = execution.steps() >= execution.bounds().steps || execution.is_overlong();
  if (!is_cut_short || recent.empty() || recent.front().id.phase != recent.back().id.phase) return std::nullopt;

  std::map<AgentIndex, std::size_t> counts;
  for (const Event& event : recent) ++counts[event.id.agent];
  std::multimap<std::size_t, AgentIndex, std::greater<>> busiest;
  for (const auto& [agent, count] : counts) busiest.emplace(count, agent);
  std::string text =
      fmt::format("[{:.6f}] the clock stood still until --steps ended an execution", recent.back().time);
  const char* separator = "; the busiest agents: ";
  for (std::size_t named = 0; const auto& [count, agent] : busiest) {
    if (++named > max_named) break;
    text += fmt::format("{}{} ({}%)", std::exchange(separator, ", "), execution.name_of(agent),
                        100 * count / recent.size());
  }
  return text;
}

}  // namespace amphi::check
