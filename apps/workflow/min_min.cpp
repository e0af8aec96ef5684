// The policy min-min, from Ibarra and Kim, "Heuristic Algorithms for Scheduling Independent Tasks on
// Nonidentical Processors", JACM 1977: of all ready tasks, the one that can end soonest is placed next.
//
// Tasks are thus placed in the order in which they end, so none fits a gap that another has left. On each
// worker, a task ends at max(its inputs' arrival, the worker's last finish) + its duration, and two heaps find
// the least of those without a look at every task.
#include <limits>
#include <map>
#include <queue>

#include "workflow/schedule.hpp"

namespace workflow {
namespace {

template <class T>
using MinHeap = std::priority_queue<T, std::vector<T>, std::greater<>>;

/// When a task can end, and the task.
using Offer = std::pair<double, TaskId>;
constexpr Offer no_offer = {std::numeric_limits<double>::infinity(), -1};

/// The ready tasks of one host, as one worker sees them. Those that were placed leave when they come to the
/// top.
class WorkerQueue {
 public:
  WorkerQueue(const Schedule& schedule, int worker) : schedule_(schedule), worker_(worker) {}

  void add(TaskId task, double arrival) {
    const double duration = schedule_.duration_on(task, worker_);
    if (arrival <= schedule_.free_from(worker_)) {
      startable_.emplace(duration, task);
    } else {
      awaiting_inputs_.emplace(Offer(arrival + duration, task), arrival);
    }
  }

  Offer best_offer() {
    const double free_from = schedule_.free_from(worker_);
    while (!awaiting_inputs_.empty()) {
      const auto [offer, arrival] = awaiting_inputs_.top();
      if (arrival > free_from && !schedule_.is_placed(offer.second)) break;
      awaiting_inputs_.pop();
      if (!schedule_.is_placed(offer.second)) add(offer.second, arrival);
    }
    while (!startable_.empty() && schedule_.is_placed(startable_.top().second)) startable_.pop();

    const Offer best = awaiting_inputs_.empty() ? no_offer : awaiting_inputs_.top().first;
    if (startable_.empty()) return best;
    return std::min(best, Offer(free_from + startable_.top().first, startable_.top().second));
  }

 private:
  const Schedule& schedule_;
  int worker_;
  MinHeap<std::pair<double, TaskId>> startable_;       ///< By duration.
  MinHeap<std::pair<Offer, double>> awaiting_inputs_;  ///< With the inputs' arrival.
};

/// The ready tasks of several hosts. No order among them lasts, so only the few smallest are weighed.
class ParallelQueue {
 public:
  explicit ParallelQueue(const Schedule& schedule) : schedule_(schedule) {}

  void add(TaskId task, std::vector<double> arrivals) { arrivals_.emplace(key_of(task), std::move(arrivals)); }
  void remove(TaskId task) { arrivals_.erase(key_of(task)); }

  Offer best_offer() const {
    constexpr int max_weighed = 16;
    Offer best = no_offer;
    int weighed = 0;
    for (const auto& [key, arrivals] : arrivals_) {
      best = std::min(best, Offer(schedule_.best_slot(key.second, arrivals).finish, key.second));
      if (++weighed == max_weighed) break;
    }
    return best;
  }

 private:
  /// The flops of each host, and the task.
  using Key = std::pair<double, TaskId>;

  Key key_of(TaskId id) const { return {schedule_.tasks()[id].flops / schedule_.tasks()[id].hosts, id}; }

  const Schedule& schedule_;
  std::map<Key, std::vector<double>> arrivals_;
};

}  // namespace

void min_min(Schedule& schedule) {
  ParallelQueue parallel(schedule);
  std::vector<WorkerQueue> queues;
  queues.reserve(schedule.machines().size());
  for (int worker = 0; worker < std::ssize(schedule.machines()); ++worker)
    queues.emplace_back(schedule, worker);
  const auto add = [&](TaskId task) {
    std::vector<double> arrivals = schedule.arrivals(task);
    if (schedule.tasks()[task].hosts > 1) {
      parallel.add(task, std::move(arrivals));
    } else {
      for (std::size_t worker = 0; worker < queues.size(); ++worker) queues[worker].add(task, arrivals[worker]);
    }
  };

  for (const TaskId task : schedule.ready()) add(task);
  while (!schedule.ready().empty()) {
    Offer best = parallel.best_offer();
    for (WorkerQueue& queue : queues) best = std::min(best, queue.best_offer());
    const TaskId task = best.second;
    parallel.remove(task);
    for (const TaskId child : schedule.place(task, schedule.best_slot(task).workers)) add(child);
  }
}

}  // namespace workflow
