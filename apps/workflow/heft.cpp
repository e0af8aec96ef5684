// The policy HEFT, from Topcuoglu, Hariri and Wu, "Performance-Effective and Low-Complexity Task Scheduling for
// Heterogeneous Computing", IEEE TPDS 2002.
#include <algorithm>
#include <queue>

#include "workflow/schedule.hpp"

namespace workflow {
namespace {

Machine mean_of(const std::vector<Machine>& machines) {
  const auto count = static_cast<double>(machines.size());
  Machine mean{};
  for (const Machine& machine : machines) {
    mean.seconds_per_flop += machine.seconds_per_flop / count;
    mean.latency += machine.latency / count;
    mean.seconds_per_byte += machine.seconds_per_byte / count;
  }
  return mean;
}

/// For each task, the longest path from its start to the end of the workflow.
std::vector<double> upward_ranks(const Workflow& tasks, const Machine& machine) {
  std::vector<double> ranks(tasks.size());
  for (std::size_t id = tasks.size(); id-- > 0;) {
    for (const auto& [child, bytes] : tasks[id].children)
      ranks[id] = std::max(ranks[id], machine.latency + bytes * machine.seconds_per_byte + ranks[child]);
    ranks[id] += tasks[id].flops / tasks[id].hosts * machine.seconds_per_flop;
  }
  return ranks;
}

}  // namespace

/// Heterogeneous Earliest Finish Time: the most urgent task first, wherever it ends soonest.
void heft(Schedule& schedule) {
  const std::vector<double> ranks = upward_ranks(schedule.tasks(), mean_of(schedule.machines()));
  const auto is_less_urgent = [&](TaskId a, TaskId b) {
    return std::pair(ranks[a], b) < std::pair(ranks[b], a);
  };
  std::priority_queue ready(schedule.ready().begin(), schedule.ready().end(), is_less_urgent);
  while (!ready.empty()) {
    const TaskId task = ready.top();
    ready.pop();
    for (const TaskId child : schedule.place(task, schedule.best_slot(task).workers)) ready.push(child);
  }
}

}  // namespace workflow
