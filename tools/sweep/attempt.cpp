// Starts the program, enforces its timeout, and explains its end if it leaves no report.
#include "tools/sweep/attempt.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "core/agent/result_sink.hpp"
#include "core/support/output_file.hpp"
#include "core/support/text.hpp"
#include "process/files.hpp"

namespace amphi::tools::sweep {
namespace {

using detail::ExitStatus;

/// How long a program gets after SIGTERM, to say what its agents were waiting for and to clean up.
constexpr double seconds_to_end = 5;

bool says_it_exits_with(const std::string& report, int exit_status) {
  try {
    return Record::parse({"", report}).exit_status == exit_status;
  } catch (const InputError&) {
    return false;
  }
}

/// How many processes of this machine Linux has killed for want of memory, within a cgroup's limit or at all.
std::uint64_t out_of_memory_kills() {
  std::ifstream counters("/proc/vmstat");
  std::string name;
  for (std::uint64_t count = 0; counters >> name >> count;) {
    if (name == "oom_kill") return count;
  }
  return 0;
}

}  // namespace

Attempt::Attempt(const Origin& origin, Words options, std::string draft, std::string log)
    : options_(std::move(options)),
      draft_(std::move(draft)),
      log_(std::move(log)),
      timeout_(origin.timeout),
      earlier_kills_(out_of_memory_kills()) {
  std::filesystem::remove(draft_);
  if (!log_.empty()) detail::write_file(log_, "");
  detail::Command command = options_;
  command.insert(command.begin(), origin.executable);
  command.insert(command.end(), {"--report", draft_});
  const detail::Executable executable(command);
  child_ = std::make_unique<detail::Child>([&](int /*socket*/) {
    setsid();  // The terminal's Ctrl-C is ours to pass on.
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    if (!log_.empty()) {
      dup2(open(log_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), STDOUT_FILENO);
      dup2(STDOUT_FILENO, STDERR_FILENO);
    }
    executable.exec();
  });
}

Attempt::~Attempt() {
  child_->ask_to_end();
  child_->reap(seconds_to_end);
  std::error_code ignored;
  std::filesystem::remove(draft_, ignored);
}

double Attempt::elapsed() const { return Duration(std::chrono::steady_clock::now() - start_).count(); }

bool Attempt::is_over() {
  if (child_->has_ended()) return true;
  if (timeout_ == 0 || elapsed() < timeout_) return false;
  if (!std::exchange(timed_out_, true)) child_->ask_to_end();
  return elapsed() >= timeout_ + seconds_to_end;
}

std::optional<std::string> Attempt::report() {
  const int status = child_->reap();
  const auto failed = [&](ExitStatus exit_status, const std::string& failure) {
    return substitute_report(options_, static_cast<int>(exit_status), failure);
  };
  if (timed_out_)
    return failed(ExitStatus::program_failed,
                  fmt::format("it was still running after --timeout {:g}s", timeout_));
  // A script that starts the program passes its end on as the shell does.
  const bool is_killed =
      WIFSIGNALED(status) ? WTERMSIG(status) == SIGKILL : WEXITSTATUS(status) == 128 + SIGKILL;
  if (is_killed && out_of_memory_kills() > earlier_kills_)
    return failed(ExitStatus::machines_failed,
                  "it was killed because the machine or the job was out of memory");
  if (WIFSIGNALED(status)) {
    const int signal = WTERMSIG(status);
    if (signal == SIGTERM || signal == SIGINT || signal == SIGHUP) return std::nullopt;
    return failed(signal == SIGKILL ? ExitStatus::machines_failed : ExitStatus::program_failed,
                  fmt::format("it ended by a signal: {}{}", strsignal(signal), last_output()));
  }
  const int exit_status = WEXITSTATUS(status);
  if (exit_status == static_cast<int>(ExitStatus::interrupted)) return std::nullopt;
  std::optional<std::string> own = detail::file_contents(draft_);
  if (own && says_it_exits_with(*own, exit_status)) return own;
  const auto claimed = static_cast<ExitStatus>(exit_status);
  const bool blames_others = claimed == ExitStatus::bad_input || claimed == ExitStatus::machines_failed;
  return failed(blames_others ? claimed : ExitStatus::program_failed,
                fmt::format("it exited with {} and no report to match{}", exit_status, last_output()));
}

std::string Attempt::last_output() const {
  constexpr std::streamoff max_bytes = 400;
  std::ifstream log(log_, std::ios::binary | std::ios::ate);
  log.seekg(std::max<std::streamoff>(log.tellg() - max_bytes, 0));
  const std::string tail(std::istreambuf_iterator<char>(log), {});
  const std::vector<std::string_view> lines = detail::split(tail, "\n");
  return lines.empty() ? "" : fmt::format("; it last printed: {}", lines.back());
}

}  // namespace amphi::tools::sweep
