// Estimates when a task's inputs arrive and how long it runs, to find the earliest slot for it.
#include "workflow/schedule.hpp"

#include <algorithm>

#include "workflow/excerpt.hpp"

namespace workflow {

Schedule::Schedule(const Workflow& tasks, std::vector<Machine> machines)
    : tasks_(tasks), machines_(std::move(machines)), slots_(tasks.size()), timelines_(machines_.size()) {
  for (TaskId id = 0; id < std::ssize(tasks); ++id) {
    parents_left_.push_back(tasks[id].parents.size());
    if (tasks[id].parents.empty()) ready_.insert(ready_.end(), id);
    if (tasks[id].hosts > std::ssize(machines_)) {
      throw amphi::InputError(fmt::format("task {} needs {} workers, and there are {}",
                                          in_quotes(tasks[id].name), tasks[id].hosts, machines_.size()));
    }
  }
}

std::vector<double> Schedule::arrivals(TaskId id) const {
  std::vector<double> times(machines_.size());
  for (int worker = 0; worker < std::ssize(times); ++worker)
    times[worker] = inputs_arrive(tasks_.at(id), worker);
  return times;
}

double Schedule::duration_on(TaskId id, int worker) const {
  const Task& task = tasks_.at(id);
  const Machine& machine = machines_.at(worker);
  const double exchanging = task.exchange * (task.hosts - 1) * machine.seconds_per_byte;
  return task.flops / task.hosts * machine.seconds_per_flop + exchanging;
}

Slot Schedule::slot_on(TaskId id, std::vector<int> workers) const {
  double start = 0;
  for (const int worker : workers) start = std::max(start, inputs_arrive(tasks_.at(id), worker));
  return slot_from(start, id, std::move(workers));
}

/// A task of several hosts takes those that would each finish a share first, which may not be the best set.
Slot Schedule::best_slot(TaskId id, std::span<const double> arrivals) const {
  std::vector<std::pair<double, int>> finishes(machines_.size());
  for (int worker = 0; worker < std::ssize(machines_); ++worker) {
    const double duration = duration_on(id, worker);
    finishes[worker] = {timelines_[worker].earliest(arrivals[worker], duration) + duration, worker};
  }
  std::vector<int> workers(tasks_[id].hosts);
  std::ranges::partial_sort(finishes, finishes.begin() + std::ssize(workers));
  double start = 0;
  for (std::size_t i = 0; i < workers.size(); ++i) {
    workers[i] = finishes[i].second;
    start = std::max(start, arrivals[workers[i]]);
  }
  return slot_from(start, id, std::move(workers));
}

std::vector<TaskId> Schedule::place(TaskId id, std::vector<int> workers) {
  const Task& task = tasks_.at(id);
  if (std::ssize(workers) != task.hosts || std::set(workers.begin(), workers.end()).size() != workers.size())
    throw amphi::Error(fmt::format("task {} takes {} different workers", in_quotes(task.name), task.hosts));
  if (ready_.erase(id) == 0)
    throw amphi::Error(fmt::format("task {} is not ready to be placed", in_quotes(task.name)));

  const Slot& slot = slots_[id] = slot_on(id, std::move(workers));
  for (const int worker : slot.workers) timelines_[worker].occupy(slot.start, slot.finish);
  std::vector<TaskId> freed;
  for (const auto& [child, bytes] : task.children) {
    if (--parents_left_[child] == 0) freed.push_back(child);
  }
  ready_.insert(freed.begin(), freed.end());
  return freed;
}

std::vector<TaskId> Schedule::by_start() const {
  std::vector<std::tuple<double, double, TaskId>> sorted;
  sorted.reserve(slots_.size());
  for (const Slot& slot : slots_) sorted.emplace_back(slot.start, slot.finish, slot.task);
  std::ranges::sort(sorted);
  std::vector<TaskId> ids(sorted.size());
  std::ranges::transform(sorted, ids.begin(), [](const auto& entry) { return std::get<TaskId>(entry); });
  return ids;
}

/// Making room on one worker can lose it on another. Gaps that never line up would be tried again for each
/// task, so after some rounds the task goes behind all others.
Slot Schedule::slot_from(double start, TaskId id, std::vector<int> workers) const {
  constexpr int max_rounds = 32;
  double duration = 0;
  for (const int worker : workers) duration = std::max(duration, duration_on(id, worker));
  double tried = -1;
  for (int round = 0; std::exchange(tried, start) != start; ++round) {
    for (const int worker : workers)
      start = round < max_rounds ? timelines_[worker].earliest(start, duration)
                                 : std::max(start, free_from(worker));
  }
  return {id, std::move(workers), start, start + duration};
}

double Schedule::inputs_arrive(const Task& task, int worker) const {
  double time = 0;
  for (const auto& [parent, bytes] : task.parents) {
    const double share = bytes / tasks_[parent].hosts / task.hosts;
    for (const int from : slots_[parent].workers)
      time = std::max(time, slots_[parent].finish + transfer_time(share, from, worker));
  }
  return time;
}

double Schedule::transfer_time(double bytes, int from, int to) const {
  if (from == to) return 0;
  const Machine& a = machines_[from];
  const Machine& b = machines_.at(to);
  return std::max(a.latency, b.latency) + bytes * std::max(a.seconds_per_byte, b.seconds_per_byte);
}

}  // namespace workflow
