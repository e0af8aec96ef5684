// Keeps the queue of tasks, hands them to idle workers, and adds up their answers.
#include "transport-sim/check/search/parallel.hpp"

#include <deque>

#include "process/interrupt.hpp"

namespace amphi::check {
namespace {

class Dispatcher {
 public:
  Dispatcher(Workers& workers, const Strategy& strategy) : workers_(workers), executions_(workers.size()) {
    add_new(strategy.first_tasks(static_cast<int>(workers.size())));
  }

  bool is_busy() const { return !assigned_.empty(); }
  bool has_tasks() const { return !tasks_.empty(); }
  std::span<const std::uint64_t> executions() const { return executions_; }

  /// Includes what has been assigned and not answered.
  std::vector<Task> rest() const {
    std::vector<Task> tasks(tasks_.begin(), tasks_.end());
    for (const auto& [worker, assignment] : assigned_)
      tasks.insert(tasks.end(), assignment.tasks.begin(), assignment.tasks.end());
    return tasks;
  }

  void assign(std::uint64_t allowance) {
    if (idle_.empty()) return;
    for (const auto& [worker, assignment] : assigned_) allowance -= assignment.allowance;
    const std::size_t present = idle_.size() + assigned_.size();
    const std::uint64_t share = allowance / present + (allowance % present != 0 ? 1 : 0);
    while (!idle_.empty() && has_tasks() && allowance > 0) {
      const std::size_t worker = idle_.extract(idle_.begin()).value();
      const Assignment& assignment = assigned_[worker] = next_assignment(present, std::min(share, allowance));
      allowance -= assignment.allowance;
      workers_.assign(worker, assignment);
    }
  }

  void collect(SearchResult& total) {
    for (auto& [worker, answer] : workers_.await_updates()) {
      auto assignment = assigned_.extract(worker);
      if (!answer) {
        idle_.erase(worker);
        if (assignment) put_back(std::move(assignment.mapped().tasks));
        continue;
      }
      idle_.insert(worker);
      put_back(std::move(answer->untouched));
      add_new(std::move(answer->result.rest));
      const std::uint64_t before = total.executions;
      total.add(std::move(answer->result), behaviours_);
      executions_[worker] += total.executions - before;
    }
  }

 private:
  /// Takes every n-th task, so that each of n workers gets both large and small ones.
  Assignment next_assignment(std::size_t n, std::uint64_t allowance) {
    const Workers::Batching batching = workers_.batching();
    Assignment assignment{{}, allowance, tasks_.size() > n ? batching.seconds : batching.seconds_when_scarce};
    for (std::size_t at = 0; at < tasks_.size() && assignment.tasks.size() < batching.max_tasks; at += n - 1) {
      assignment.tasks.push_back(std::move(tasks_[at]));
      tasks_.erase(tasks_.begin() + static_cast<std::ptrdiff_t>(at));
    }
    return assignment;
  }

  void put_back(std::vector<Task> tasks) {
    std::ranges::move(tasks.rbegin(), tasks.rend(), std::front_inserter(tasks_));
  }

  /// Several workers may find that the same spare option is needed.
  void add_new(std::vector<Task> tasks) {
    for (Task& task : tasks) {
      const std::string_view bytes(reinterpret_cast<const char*>(task.data()), task.size() * sizeof task[0]);
      if (issued_.insert(detail::sha256(bytes).substr(0, 30)).second) tasks_.push_back(std::move(task));
    }
  }

  Workers& workers_;
  std::set<std::size_t> idle_;
  std::map<std::size_t, Assignment> assigned_;
  std::vector<std::uint64_t> executions_;  ///< By worker.
  std::deque<Task> tasks_;  ///< The older, the larger, so that small ones are left to even out the end.
  std::set<std::string> issued_;
  SeenBehaviours behaviours_;
};

}  // namespace

SearchResult search_in_parallel(Workers& workers, const Strategy& strategy, SearchBudget& budget) {
  Dispatcher dispatcher(workers, strategy);
  SearchResult total;
  try {
    while (!total.failure && !detail::Interrupt::requested()) {
      const bool goes_on = dispatcher.has_tasks() && !budget.reason_to_stop(total);
      if (!goes_on && !dispatcher.is_busy()) break;
      if (goes_on) dispatcher.assign(budget.allowance(total));
      dispatcher.collect(total);
      budget.show_progress(total, 0);
    }
  } catch (const std::system_error& error) {
    // A signal to the whole group of processes also ends the workers.
    if (!detail::Interrupt::requested())
      total.failure = {Outcome::error, detail::ExitStatus::machines_failed, error.what()};
  }
  workers.report_shares(dispatcher.executions());
  total.rest = dispatcher.rest();
  return total;
}

}  // namespace amphi::check
