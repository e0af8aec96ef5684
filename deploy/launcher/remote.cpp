// Finds or copies the program on each machine, starts it there as a node, and learns how it ended.
#include "deploy/launcher/remote.hpp"

#include <filesystem>
#include <fstream>
#include <future>
#include <sstream>

#include "core/support/integers.hpp"
#include "deploy/control/launched_node.hpp"

namespace amphi::deploy {
namespace {

/// Below the number of strangers that sshd lets in at once by default.
constexpr std::size_t machines_at_once = 8;

}  // namespace

struct RemoteLauncher::OwnProgram {
  OwnProgram() {
    std::ostringstream contents;
    contents << std::ifstream("/proc/self/exe", std::ios::binary).rdbuf();
    bytes = std::move(contents).str();
    hash = detail::sha256(bytes);
  }

  std::filesystem::path path = detail::own_executable();
  std::string bytes;
  std::string hash;
};

void RemoteLauncher::prepare() {
  const OwnProgram program;
  programs_.resize(machines_.all.size());
  const auto get_ready = [&](std::uint32_t number) {
    Machine& machine = machines_.all[number];
    prepare_machine(number, machine);
    programs_[number] = machine.program.empty() ? ship(program, number) : shell_word(machine.program);
  };
  for (std::uint32_t next = 0; next < machines_.all.size();) {
    std::vector<std::future<void>> batch;
    for (; next < machines_.all.size() && batch.size() < machines_at_once; ++next)
      batch.push_back(std::async(std::launch::async, get_ready, next));
    for (std::future<void>& each : batch) each.get();
  }
}

/// Returns the program's path on the machine, as a word for its shell.
std::string RemoteLauncher::ship(const OwnProgram& program, std::uint32_t machine) const {
  const std::string same = shell_word(program.path.string());
  const std::string copy =
      fmt::format(R"("$HOME"/.cache/amphi/{}/{})", program.hash, shell_word(program.path.filename().string()));
  const auto ask = [&](const std::string& script, std::string_view input, const char* what) {
    const std::string preamble =
        fmt::format(R"(copy={}; has() {{ sha256sum <"$1" | grep -q ^{}; }} 2>/dev/null; )", copy, program.hash);
    const std::string failure = fmt::format("cannot {} {}", what, machines_.all[machine].name);
    const auto answer =
        answer_in(run_command(command_for(machine, preamble + script), input, failure), "program");
    if (!answer) fail_to_launch(failure + ", whose login does not run the command that it is given");
    return *answer;
  };
  const std::string found =
      ask(fmt::format(R"(found=none; if has {}; then found=same; elif has "$copy"; then found=copy; fi; {})",
                      same, echo_answer("program", "$found")),
          "", "reach");
  if (found == "none") {
    ask(R"sh(mkdir -p "${copy%/*}" && part=$(mktemp "$copy.XXXXXX") && trap 'rm -f "$part"' EXIT && )sh"
        R"(cat >"$part" && has "$part" && chmod 700 "$part" && mv "$part" "$copy" && )" +
            echo_answer("program", "copy"),
        program.bytes, "copy the program to");
  }
  return found == "same" ? same : copy;
}

/// The shell stays to tell the node's status, which the command's own would not tell apart from its failures.
std::unique_ptr<detail::Child> RemoteLauncher::start(std::uint32_t machine) {
  return start_command(command_for(
      machine, fmt::format("{}={} {} node; status=$?; {}; exit $status", launcher_fingerprint_variable,
                           key_pair_.fingerprint(), programs_[machine], echo_answer("status", "$status"))));
}

std::optional<int> RemoteLauncher::status_of_node(const EndedProcess& process) {
  const auto status = detail::parse_natural(answer_in(process.last_output, "status").value_or(""), 255);
  return status ? std::optional(static_cast<int>(*status)) : std::nullopt;
}

ProcessEnd RemoteLauncher::explain_end(const EndedProcess& process) {
  if (const std::optional<int> status = status_of_node(process)) return ProcessEnd::from_shell_status(*status);
  const std::string cause = ProcessEnd::from_wait_status(process.wait_status).cause;
  return {ProcessEnd::Failed::process,
          process.had_started ? fmt::format("the connection to its machine was lost ({})", cause) : cause};
}

}  // namespace amphi::deploy
