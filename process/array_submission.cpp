// Calls sbatch until it takes the array: with fewer tasks after a limit, and again after a silence.
#include "process/array_submission.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <thread>

#include "core/support/text.hpp"
#include "process/interrupt.hpp"
#include "process/slurm_command.hpp"

namespace amphi::detail {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto poll_period = 10ms;
/// As long as sbatch itself waits for room in the queue.
constexpr auto max_wait = 2min;
/// What Slurm's default MaxArraySize allows, rounded.
constexpr std::size_t usual_max_tasks = 1000;

enum class Obstacle : std::uint8_t { too_many_tasks, full_queue, silence };

struct Symptom {
  std::string_view text;
  Obstacle obstacle;
  std::string_view cause;
};

/// sbatch exits with 1 whatever went wrong, so only its words tell. Slurm does not translate them.
constexpr auto symptoms = std::to_array<Symptom>({
    {"Invalid job array specification", Obstacle::too_many_tasks, "MaxArraySize or max_array_tasks"},
    {"MaxSubmitJob", Obstacle::too_many_tasks, "the limit on submitted jobs"},
    {"GrpSubmitJob", Obstacle::too_many_tasks, "the limit on submitted jobs"},
    {"temporarily unable to accept job", Obstacle::full_queue, "MaxJobCount"},
    {"job queue full", Obstacle::full_queue, "MaxJobCount"},
    {"Unable to contact slurm controller", Obstacle::silence, ""},
    {"Socket timed out", Obstacle::silence, ""},
    {"Zero Bytes were transmitted", Obstacle::silence, ""},
    {"in standby mode", Obstacle::silence, ""},
});

const Symptom* symptom_in(std::string_view errors) {
  for (const Symptom& symptom : symptoms) {
    if (errors.find(symptom.text) != std::string_view::npos) return &symptom;
  }
  return nullptr;
}

/// The other variables of sbatch are the user's wishes, or yield to the options that it is given.
bool disturbs_sbatch(std::string_view variable) {
  return variable == "SBATCH_WAIT" || variable == "SBATCH_ERROR" || variable == "SBATCH_INPUT";
}

Command sbatch_command(const ArrayRequest& request, std::size_t tasks) {
  // The user's options come after those that they may replace, and before those that they may not.
  Command sbatch = {"sbatch"};
  if (std::getenv("SBATCH_JOB_NAME") == nullptr) sbatch.push_back("--job-name=" + request.name);
  for (const std::string& word : words_of_option("--sbatch", request.sbatch_options)) {
    // These would withhold the job's number, and no later option undoes them.
    if (word != "--wait" && word != "-W" && word != "--quiet" && word != "-Q") sbatch.push_back(word);
  }
  std::string logs;
  for (const char c : request.folder.string()) logs.append(c == '%' ? 2 : 1, c);
  sbatch.insert(sbatch.end(), {"--parsable", "--no-requeue", fmt::format("--array=0-{}", tasks - 1),
                               "--output=" + logs + "/%a.log"});
  return without_variables(sbatch, disturbs_sbatch);
}

/// A task signs into `permit` before it starts, and leaves if that folder is gone.
std::string batch_script(const ArrayRequest& request, const fs::path& permit) {
  std::string script = fmt::format("#!/bin/sh\ntrue 2>/dev/null >{}/\"job $SLURM_ARRAY_JOB_ID\" || exit 0\n",
                                   shell_word(permit.string()));
  // Even under --export=NONE, the program needs the libraries that it was loaded with here.
  if (const char* const libraries = std::getenv("LD_LIBRARY_PATH"))
    script += fmt::format("export LD_LIBRARY_PATH={}\n", shell_word(libraries));
  return script + fmt::format("cd {} && exec {}\n", shell_word(fs::current_path().string()),
                              shell_line(request.command));
}

/// Slurm may have taken an array though sbatch heard no answer, and two arrays must not do the same work.
/// Removing the folder is atomic, and succeeds only if no task has signed in.
void revoke(const fs::path& permit) {
  if (std::error_code error; fs::remove(permit, error) || !fs::exists(permit)) return;
  const fs::directory_iterator signature(permit);
  fail_to_launch(
      fmt::format("sbatch gave no job number, yet Slurm has started {}; cancel it with scancel",
                  signature == fs::directory_iterator() ? "a job" : signature->path().filename().c_str()));
}

/// sbatch prints "ID" or "ID;CLUSTER", perhaps among a site's own notices.
std::optional<SubmittedArray> job_in(std::string_view output, std::size_t tasks) {
  std::optional<SubmittedArray> job;
  for (const std::string_view line : split(output, "\n")) {
    const std::vector<std::string_view> parts = split(line, ";");
    if (parts.empty() || parts.size() > 2 || parts[0].find_first_not_of("0123456789") != std::string_view::npos)
      continue;
    job = {std::string(parts[0]), std::string(parts.size() == 2 ? parts[1] : ""), tasks};
  }
  return job;
}

/// Returns early if sbatch starts to wait for room in the queue, which a large array may never get.
void await(SlurmCommand& sbatch) {
  Clock::time_point deadline = Clock::time_point::max();
  while (!sbatch.has_ended() && Clock::now() < deadline) {
    const Symptom* const symptom = symptom_in(sbatch.errors());
    if (symptom != nullptr && symptom->obstacle == Obstacle::full_queue) return;
    // The job's number may be on its way, and is needed to cancel it.
    if (Interrupt::requested()) deadline = std::min(deadline, Clock::now() + 2s);
    std::this_thread::sleep_for(poll_period);
  }
}

class Submission {
 public:
  Submission(const ArrayRequest& request, Console& console)
      : request_(request), console_(console), tasks_(request.max_tasks) {}

  SubmittedArray perform() {
    for (int attempt = 1; !Interrupt::requested(); ++attempt) {
      const fs::path permit = request_.folder / fmt::format("submission-{}", attempt);
      fs::create_directory(permit);
      if (request_.prepare) request_.prepare(tasks_);
      std::optional<SlurmCommand> sbatch(std::in_place, sbatch_command(request_, tasks_),
                                         batch_script(request_, permit));
      await(*sbatch);
      if (const std::optional<SubmittedArray> job = job_in(sbatch->output(), tasks_)) {
        pass_on_errors(*sbatch);
        if (tasks_ < request_.max_tasks) {
          console_.warn(fmt::format("Slurm does not take an array of {} tasks ({}), so this one has {}",
                                    request_.max_tasks, limit_, tasks_));
        }
        return *job;
      }
      revoke(permit);
      if (Interrupt::requested()) break;
      const bool must_wait = plan_next_try(*sbatch);
      sbatch.reset();  // Or it could try again by itself.
      if (must_wait) pause();
    }
    fail_to_launch("interrupted before Slurm took the job array");
  }

 private:
  /// Returns whether to wait before it. Throws if there is none.
  bool plan_next_try(SlurmCommand& sbatch) {
    const Symptom* const symptom = symptom_in(sbatch.errors());
    if (symptom == nullptr) give_up(sbatch);
    if (symptom->obstacle != Obstacle::silence && tasks_ > 1) {
      tasks_ = tasks_ > usual_max_tasks ? std::max(tasks_ / 2, usual_max_tasks) : tasks_ / 2;
      limit_ = symptom->cause;
      return false;
    }
    if (symptom->obstacle == Obstacle::too_many_tasks || Clock::now() >= deadline_) give_up(sbatch);
    if (pause_ == 0s) console_.warn(fmt::format("sbatch: {}; trying for two minutes", sbatch.complaint()));
    tasks_ = request_.max_tasks;
    return true;
  }

  void pause() {
    pause_ = std::clamp(pause_ * 2, 1s, 15s);
    for (const auto end = Clock::now() + pause_; Clock::now() < end && !Interrupt::requested();)
      std::this_thread::sleep_for(poll_period);
  }

  void pass_on_errors(const SlurmCommand& sbatch) {
    if (const std::string_view errors = trim(sbatch.errors()); !errors.empty()) console_.error(errors);
  }

  [[noreturn]] void give_up(SlurmCommand& sbatch) {
    pass_on_errors(sbatch);
    if (sbatch.has_ended() && sbatch.has_succeeded()) fail_to_launch("sbatch gave no job number");
    fail_to_launch("sbatch did not take the job array: " + sbatch.complaint());
  }

  const ArrayRequest& request_;
  Console& console_;
  std::size_t tasks_;
  std::string_view limit_;  ///< The last that was met.
  std::chrono::seconds pause_ = 0s;
  Clock::time_point deadline_ = Clock::now() + max_wait;
};

}  // namespace

SubmittedArray submit_array(const ArrayRequest& request, Console& console) {
  return Submission(request, console).perform();
}

}  // namespace amphi::detail
