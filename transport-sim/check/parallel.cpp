#include "transport-sim/check/parallel.hpp"

#include <poll.h>

#include <deque>

#include "core/process/child.hpp"
#include "core/process/pipe.hpp"
#include "transport-sim/fibers/crash_guard.hpp"

namespace amphi::check {
namespace {

struct Assignment {
  Task task;
  std::uint64_t allowance = 0;
  int turns = 1;  ///< More while there is other work for the rest.
};
AMPHI_FIELDS(Assignment, task, allowance, turns);

void serve_assignments(int socket, Execution& execution, Strategy& strategy, double hang_seconds) {
  // The parent repeats the execution, meets the same crash, and reports it.
  const sim::CrashGuard guard(
      [&](const std::string& cause) {
        Tally tally;
        tally.failure = {Outcome::error, detail::Blame::program, cause};
        tally.decisions.assign(execution.decisions().begin(), execution.decisions().end());
        write_packet(socket, *detail::encode_value(tally));
      },
      hang_seconds);
  Searcher searcher(execution, strategy);
  while (const PacketPtr packet = detail::read_packet(socket)) {
    const auto assignment = detail::decode<Assignment>(*packet);
    Tally tally;
    strategy.begin(assignment.task);
    for (int turn = 0; turn < assignment.turns && searcher.work(assignment.allowance, tally); ++turn) {
    }
    tally.rest = strategy.hand_back();
    write_packet(socket, *detail::encode_value(tally));
  }
}

class Crew {
 public:
  Crew(Execution& execution, Strategy& strategy, const detail::CheckOptions& options)
      : granted_(static_cast<std::size_t>(options.jobs)) {
    for (int job = 0; job < options.jobs; ++job) {
      workers_.emplace_back([&](int socket) { serve_assignments(socket, execution, strategy, options.hang); });
      sockets_.push_back({workers_.back().socket(), POLLIN, 0});
    }
    add(strategy.first_tasks(options.jobs));
  }

  bool is_busy() const { return std::ranges::count(granted_, 0) < std::ssize(granted_); }
  std::vector<Task> rest() const { return {tasks_.begin(), tasks_.end()}; }

  void assign(std::uint64_t allowance) {
    for (const std::uint64_t granted : granted_) allowance -= granted;
    const std::uint64_t share = allowance / workers_.size() + 1;
    for (std::size_t worker = 0; worker < workers_.size() && !tasks_.empty() && allowance > 0; ++worker) {
      if (granted_[worker] != 0) continue;
      granted_[worker] = std::min(share, allowance);
      allowance -= granted_[worker];
      write_packet(sockets_[worker].fd,
                   *detail::encode_value(Assignment{std::move(tasks_.front()), granted_[worker],
                                                    tasks_.size() > workers_.size() ? 8 : 1}));
      tasks_.pop_front();
    }
  }

  void collect(Tally& total) {
    if (poll(sockets_.data(), sockets_.size(), 200) <= 0) return;
    for (std::size_t worker = 0; worker < workers_.size() && !total.failure; ++worker) {
      if (sockets_[worker].revents == 0) continue;
      const PacketPtr packet = detail::read_packet(sockets_[worker].fd);
      if (!packet)
        throw std::system_error(std::make_error_code(std::errc::broken_pipe), "a process of the search died");
      auto tally = detail::decode<Tally>(*packet);
      granted_[worker] = 0;
      add(std::move(tally.rest));
      total.add(std::move(tally), behaviours_);
    }
  }

 private:
  /// Several workers may find that the same spare option is needed.
  void add(std::vector<Task> tasks) {
    for (Task& task : tasks) {
      const std::string_view bytes(reinterpret_cast<const char*>(task.data()), task.size() * sizeof task[0]);
      if (issued_.insert(detail::sha256(bytes).substr(0, 30)).second) tasks_.push_back(std::move(task));
    }
  }

  std::deque<detail::Child> workers_;
  std::vector<pollfd> sockets_;
  std::vector<std::uint64_t> granted_;  ///< The allowance of each busy worker.
  std::deque<Task> tasks_;  ///< The older, the larger, so that small ones are left to even out the end.
  std::set<std::string> issued_;
  Behaviours behaviours_;
};

}  // namespace

Tally search_in_parallel(Execution& execution, Strategy& strategy, Supervisor& supervisor,
                         const detail::CheckOptions& options) {
  Crew crew(execution, strategy, options);
  Tally total;
  while (!total.failure) {
    if (!supervisor.reason_to_stop(total)) crew.assign(supervisor.allowance(total));
    if (!crew.is_busy()) break;
    crew.collect(total);
    supervisor.show_progress(total, 0);
  }
  total.rest = crew.rest();
  return total;
}

}  // namespace amphi::check
