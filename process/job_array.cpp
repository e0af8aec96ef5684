// Watches a job array with squeue, says how its tasks end, and sees that it is cancelled in the end.
#include "process/job_array.hpp"

#include <fmt/format.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstdlib>

#include "core/support/integers.hpp"
#include "core/support/text.hpp"
#include "process/files.hpp"

namespace amphi::detail {
namespace {

struct Ending {
  std::string_view state;
  std::string_view cause;  ///< Empty for a task that ended by itself.
};

/// The final states in squeue(1). In any other, a task may still do work.
constexpr auto endings = std::to_array<Ending>({
    {"COMPLETED", ""},
    {"FAILED", ""},
    {"NODE_FAIL", "the node failed"},
    {"BOOT_FAIL", "the node did not boot"},
    {"OUT_OF_MEMORY", "out of memory; raise --sbatch=--mem=..."},
    {"TIMEOUT", "out of time; raise --sbatch=--time=..."},
    {"DEADLINE", "the deadline could not be met"},
    {"PREEMPTED", "preempted by another job"},
    {"CANCELLED", "cancelled by a user or an administrator"},
});

const Ending* ending_of(std::string_view state) {
  for (const Ending& ending : endings) {
    if (ending.state == state) return &ending;
  }
  return nullptr;
}

/// These would hide the job, or choose another cluster, where its number is that of another job.
bool disturbs_squeue_or_scancel(std::string_view variable) {
  return variable.starts_with("SQUEUE_") || variable.starts_with("SCANCEL_") || variable == "SLURM_CLUSTERS";
}

/// Runs `scancel` once its input is closed. The tries are made by a process that outlives the shell, and
/// holds none of this one's outputs open.
std::unique_ptr<Child> start_canceller(Command scancel) {
  constexpr auto script = R"(trap "" TERM; read -r _
    for pause in 1 2 4 8 15 30 60 60 60 60 0; do "$@" && exit; sleep $pause; false; done >/dev/null 2>&1 &
    wait $!)";
  scancel.insert(scancel.begin(), {"sh", "-c", script, "sh"});
  return start_command(scancel);
}

}  // namespace

JobArray::JobArray(const ArrayRequest& request, Console& console)
    : console_(console),
      log_folder_(request.folder),
      job_(submit_array(request, console)),
      canceller_(start_canceller(on_own_cluster({"scancel", "--quiet", job_.id}))),
      live_(job_.tasks, true),
      states_(job_.tasks) {}

JobArray::~JobArray() {
  constexpr double seconds_to_cancel = 5;
  shutdown(canceller_->socket(), SHUT_WR);
  if (canceller_->reap(seconds_to_cancel) != 0)
    console_.warn(name() + " is not cancelled yet; scancel is tried again for five minutes");
}

std::size_t JobArray::own_task() {
  const char* const text = std::getenv("SLURM_ARRAY_TASK_ID");
  const auto task = parse_natural(text != nullptr ? text : "", ~std::uint32_t{0});
  if (!task) throw InputError("this command is for the tasks of a Slurm job array");
  return static_cast<std::size_t>(*task);
}

std::string JobArray::name() const {
  return fmt::format("Slurm job {}{}{}", job_.id, job_.cluster.empty() ? "" : " on cluster ", job_.cluster);
}

Command JobArray::on_own_cluster(Command command) const {
  if (!job_.cluster.empty()) command.insert(command.begin() + 1, "--clusters=" + job_.cluster);
  return without_variables(command, disturbs_squeue_or_scancel);
}

const std::vector<bool>& JobArray::live_tasks() {
  using namespace std::chrono_literals;
  if (!squeue_ &&
      Clock::now() - asked_ >= std::clamp<Clock::duration>((asked_ - submitted_) / 10, 500ms, 30s)) {
    // Not by --jobs, which is an error once Slurm has forgotten the job.
    squeue_.emplace(on_own_cluster(
        {"squeue", "--me", "--all", "--array", "--states=all", "--noheader", "--format=%F %K %T"}));
  }
  if (!squeue_ || !squeue_->has_ended()) return live_;
  // Jobs outlive a controller that is busy or restarting, so until it is back the last answer stands.
  if (squeue_->has_succeeded()) {
    read_queue(squeue_->output());
  } else if (!has_squeue_failed_) {
    console_.warn(fmt::format("squeue failed ({}); {} is taken to go on", squeue_->complaint(), name()));
  }
  has_squeue_failed_ = !squeue_->has_succeeded();
  squeue_.reset();
  asked_ = Clock::now();
  return live_;
}

void JobArray::read_queue(std::string_view table) {
  live_.assign(size(), false);
  for (const std::string_view line : split(table, "\n")) {
    const std::vector<std::string_view> words = split(line, " ");
    if (words.size() < 2 || words[0] != job_.id) continue;
    const auto task = parse_natural(words[1], size() - 1);
    if (!task) continue;
    const std::string& state = states_[*task] = words.back();
    const Ending* const ending = ending_of(state);
    live_[*task] = ending == nullptr;
    if (ending != nullptr && !ending->cause.empty() && states_warned_of_.insert(state).second)
      console_.warn(fmt::format("task {} of {} ended by {} ({})", *task, name(), state, ending->cause));
  }
}

std::string JobArray::causes_of_end() const {
  std::string causes;
  for (const auto& [state, cause] : endings) {
    const auto count = std::ranges::count(states_, state);
    if (count == 0 || cause.empty()) continue;
    causes +=
        fmt::format("{} {} of {} tasks by {} ({})", causes.empty() ? ":" : ",", count, size(), state, cause);
  }
  return causes;
}

std::string JobArray::explain_end() const {
  constexpr std::size_t max_shown_bytes = 1000;
  const std::string causes = causes_of_end();
  std::string ended = fmt::format("{} ended before its work was done{}", name(), causes);
  bool has_logs = false;
  for (std::size_t task = 0; task < size(); ++task) {
    const std::optional<std::string> log = file_contents(log_folder_ / fmt::format("{}.log", task));
    has_logs |= log.has_value();
    if (!log || trim(*log).empty()) continue;
    const std::string tail = log->substr(log->size() - std::min(log->size(), max_shown_bytes));
    return fmt::format("{}; task {} said:\n{}", ended, task, trim(tail));
  }
  if (has_logs || !causes.empty()) return ended;
  return fmt::format("{}: it was cancelled before it began, or the nodes do not share {}", ended,
                     log_folder_.parent_path().string());
}

}  // namespace amphi::detail
