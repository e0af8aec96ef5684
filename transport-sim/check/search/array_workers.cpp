// Passes assignments and answers as files in a folder that the tasks share.
#include "transport-sim/check/search/array_workers.hpp"

#include <fmt/ranges.h>

#include <cstring>
#include <thread>

#include "core/support/output_file.hpp"
#include "process/files.hpp"
#include "process/interrupt.hpp"
#include "process/job_array.hpp"

namespace amphi::check {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds folder_poll_period(20);
/// Frees the nodes if the machine that leads the search is lost.
constexpr std::chrono::minutes max_idle_time(10);

fs::path assignment_file(const fs::path& folder, std::size_t task) {
  return folder / fmt::format("{}.assignment", task);
}
fs::path answer_file(const fs::path& folder, std::size_t task) {
  return folder / fmt::format("{}.answer", task);
}

template <class Value>
void put_in_file(const fs::path& file, const Value& value) {
  const PacketPtr packet = detail::encode_value(value);
  detail::write_file(file, {reinterpret_cast<const char*>(packet->payload()), packet->size});
}

template <class Value>
std::optional<Value> take_from_file(const fs::path& file) {
  const std::optional<std::string> bytes = detail::file_contents(file);
  if (!bytes) return std::nullopt;
  fs::remove(file);
  const PacketPtr packet = detail::make_packet(bytes->size());
  packet->size = static_cast<std::uint32_t>(bytes->size());
  std::memcpy(packet->payload(), bytes->data(), bytes->size());
  return detail::decode<Value>(*packet);
}

/// A task may wait in the queue for long enough that the program is built again.
std::string identity_of(const detail::Job& job) {
  std::string identity = detail::sha256(detail::file_contents("/proc/self/exe").value_or(""));
  for (const auto& [path, hash] : job.inputs.hashes()) identity += hash;
  return identity;
}

class SharedFolder final : public AssignmentSource {
 public:
  explicit SharedFolder(fs::path folder) : folder_(std::move(folder)) {}

  std::optional<Assignment> next_assignment() override {
    const auto deadline = std::chrono::steady_clock::now() + max_idle_time;
    while (fs::exists(folder_) && std::chrono::steady_clock::now() < deadline) {
      detail::refresh_folder(folder_);
      if (auto assignment = take_from_file<Assignment>(assignment_file(folder_, task_))) return assignment;
      std::this_thread::sleep_for(folder_poll_period);
    }
    return std::nullopt;
  }
  void answer(const Answer& answer) override { put_in_file(answer_file(folder_, task_), answer); }

 private:
  fs::path folder_;
  std::size_t task_ = detail::JobArray::own_task();
};

detail::ArrayRequest prepare_array(const detail::Job& job, const fs::path& folder, std::size_t tasks,
                                   const std::string& sbatch_options) {
  detail::write_file(folder / "identity", identity_of(job));
  detail::Command command = job.options.words;
  command.insert(command.begin(), detail::own_executable());
  command.push_back("--part-of=" + folder.string());
  return {job.program.name, tasks, command, folder, sbatch_options};
}

class ArrayWorkers final : public Workers {
 public:
  ArrayWorkers(detail::Job& job, std::size_t tasks, const std::string& sbatch_options)
      : job_(job),
        folder_(".amphi-search-"),
        array_(prepare_array(job, folder_.path(), tasks, sbatch_options), job.console),
        is_gone_(array_.size()) {
    tell("submitted as " + array_.name());
  }

  std::size_t size() const override { return is_gone_.size(); }
  Batching batching() const override { return {.max_tasks = 1000, .seconds_when_scarce = 0.1, .seconds = 1}; }

  void assign(std::size_t worker, const Assignment& assignment) override {
    put_in_file(assignment_file(folder_.path(), worker), assignment);
  }

  std::vector<Update> await_updates() override {
    if (std::ranges::count(is_gone_, false) == 0) detail::fail_to_launch(array_.explain_end());
    // Slurm is asked first, so that the last answer of a task that has ended is not missed.
    const std::vector<bool>& is_live = array_.live_tasks();
    detail::refresh_folder(folder_.path());
    std::vector<Update> updates;
    for (std::size_t task = 0; task < size(); ++task) {
      if (is_gone_[task]) continue;
      std::optional<Answer> answer = take_from_file<Answer>(answer_file(folder_.path(), task));
      is_gone_[task] = !answer && !is_live[task];
      if (answer || is_gone_[task]) updates.push_back({task, std::move(answer)});
    }
    if (updates.empty()) std::this_thread::sleep_for(folder_poll_period);
    return updates;
  }

  void report_shares(std::span<const std::uint64_t> executions) override {
    tell(fmt::format("executions by task: {}", fmt::join(executions, " + ")));
  }

 private:
  void tell(const std::string& line) {
    if (!job_.options.quiet) job_.console.print(line);
    job_.console.flush();
  }

  detail::Job& job_;
  detail::ScratchFolder folder_;
  detail::JobArray array_;
  std::vector<bool> is_gone_;
};

}  // namespace

std::unique_ptr<Workers> submit_array_workers(detail::Job& job, int tasks, const std::string& sbatch_options) {
  detail::Interrupt::allow_time_to_end();
  return std::make_unique<ArrayWorkers>(job, static_cast<std::size_t>(tasks), sbatch_options);
}

std::unique_ptr<AssignmentSource> join_array(const detail::Job& job, const std::string& folder_name) {
  const fs::path folder = folder_name;
  if (detail::file_contents(folder / "identity") != identity_of(job))
    throw InputError("the program or its deployment has changed since the search began");
  return std::make_unique<SharedFolder>(folder);
}

}  // namespace amphi::check
