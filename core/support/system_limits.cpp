// Reads the kernel's settings, the control group's and the user's. One that cannot be read is no limit.
#include "core/support/system_limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <optional>

namespace amphi::detail {
namespace {

/// For the program, its libraries and its heap. Linux's default of 65,530 then leaves 32,000 stacks.
constexpr std::uint64_t other_mappings = 1530;
/// The stack itself and its guard.
constexpr std::uint64_t mappings_per_stack = 2;

std::optional<std::uint64_t> number_in(const std::filesystem::path& file) {
  std::uint64_t number = 0;
  return std::ifstream(file) >> number ? std::optional(number) : std::nullopt;
}

void tighten(SystemLimit& limit, std::string_view setting, std::optional<std::uint64_t> most) {
  if (most && *most < limit.most) limit = {*most, fmt::format("{} is {}", setting, *most)};
}

/// The process's group in the unified hierarchy, such as "user.slice/user-1000.slice".
std::filesystem::path control_group() {
  constexpr std::string_view unified = "0::/";
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (line.starts_with(unified)) return line.substr(unified.size());
  }
  return {};
}

}  // namespace

const SystemLimit& stack_limit() {
  static const SystemLimit limit = [] {
    SystemLimit found;
    tighten(found, "vm.max_map_count", number_in("/proc/sys/vm/max_map_count"));
    found.most = (found.most - std::min(other_mappings, found.most / 2)) / mappings_per_stack;
    return found;
  }();
  return limit;
}

SystemLimit thread_limit() {
  SystemLimit limit;
  tighten(limit, "kernel.threads-max", number_in("/proc/sys/kernel/threads-max"));
  tighten(limit, "kernel.pid_max", number_in("/proc/sys/kernel/pid_max"));

  std::filesystem::path folder = "/sys/fs/cgroup";
  const auto ask_group = [&] {
    tighten(limit, (folder / "pids.max").string(), number_in(folder / "pids.max"));
  };
  ask_group();
  for (const std::filesystem::path& name : control_group()) {
    folder /= name;
    ask_group();
  }

  // The kernel does not hold root to this one.
  if (rlimit user{}; getuid() != 0 && getrlimit(RLIMIT_NPROC, &user) == 0 && user.rlim_cur != RLIM_INFINITY)
    tighten(limit, "ulimit -u", user.rlim_cur);
  return limit;
}

}  // namespace amphi::detail
