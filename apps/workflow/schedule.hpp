// The plan of which workers run each task and when, and the policies that fill it in.
#pragma once

#include <set>

#include "workflow/timeline.hpp"
#include "workflow/workflow.hpp"

namespace workflow {

/// A worker's host, as measured.
struct Machine {
  double seconds_per_flop;
  double latency;
  double seconds_per_byte;
};

/// Where a task runs, and when it is expected to.
struct Slot {
  TaskId task = 0;
  std::vector<int> workers;
  double start = 0;
  double finish = 0;
};

/// A plan under construction. A worker runs one task at a time. Estimates leave out contention on the network.
class Schedule {
 public:
  Schedule(const Workflow& tasks, std::vector<Machine> machines);

  const Workflow& tasks() const { return tasks_; }
  const std::vector<Machine>& machines() const { return machines_; }
  /// The tasks that are not placed, though all their parents are.
  const std::set<TaskId>& ready() const { return ready_; }
  bool is_placed(TaskId id) const { return !slots_[id].workers.empty(); }

  /// For each worker, when the inputs of a ready task would be there.
  std::vector<double> arrivals(TaskId id) const;
  /// How long the worker takes for its share of the task.
  double duration_on(TaskId id, int worker) const;
  /// When the last task that was placed on the worker finishes.
  double free_from(int worker) const { return timelines_[worker].end(); }

  /// The earliest slot for a ready task on these workers, which may be a gap between tasks placed before.
  Slot slot_on(TaskId id, std::vector<int> workers) const;
  /// The same on the workers that can finish it first.
  Slot best_slot(TaskId id) const { return best_slot(id, arrivals(id)); }
  /// For a policy that asks about a task many times, and keeps its arrivals().
  Slot best_slot(TaskId id, std::span<const double> arrivals) const;
  /// Returns the tasks that this makes ready. Throws Error unless the task is ready and has as many different
  /// workers as it needs.
  std::vector<TaskId> place(TaskId id, std::vector<int> workers);

  /// By task.
  const std::vector<Slot>& slots() const { return slots_; }
  /// What was placed, in an order that every worker can follow without waiting in a circle.
  std::vector<TaskId> by_start() const;

 private:
  Slot slot_from(double start, TaskId id, std::vector<int> workers) const;
  double inputs_arrive(const Task& task, int worker) const;
  double transfer_time(double bytes, int from, int to) const;

  const Workflow& tasks_;
  std::vector<Machine> machines_;
  std::set<TaskId> ready_;
  std::vector<Slot> slots_;
  std::vector<std::size_t> parents_left_;  ///< For each task, how many are not placed.
  std::vector<Timeline> timelines_;
};

/// Places every task.
using Policy = std::function<void(Schedule&)>;

void heft(Schedule& schedule);
void min_min(Schedule& schedule);

}  // namespace workflow
