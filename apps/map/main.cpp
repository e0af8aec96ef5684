// Measures the hosts that it runs on and the network between them, and writes a platform file.
//
//   mapper [OUTPUT [METHOD [DURATION]]]     one on each host; the first leads, and only its arguments count
#include <amphi/amphi.hpp>
#include <amphi/text_file.hpp>

#include <unistd.h>

#include <filesystem>

#include "common/named.hpp"
#include "map/methods.hpp"
#include "map/platform.hpp"

namespace {

using namespace std::chrono_literals;
using namespace mapping;
namespace fs = std::filesystem;

using Method = Graph (*)(const Survey&);

Method method_named(const std::string& name) {
  const std::map<std::string, Method> methods = {
      {"switches", switches},
      {"clique", clique},
      {"latency-tree", latency_tree},
      {"bandwidth-tree", bandwidth_tree},
      {"improved-latency-tree", improved_latency_tree},
      {"improved-bandwidth-tree", improved_bandwidth_tree},
  };
  return apps::named(methods, name, "method");
}

/// Before measuring, which may take an hour.
void require_writable(const fs::path& file) {
  std::error_code ignored;
  const auto is_writable = [](const fs::path& path) { return access(path.c_str(), W_OK) == 0; };
  const bool needs_folder =
      !fs::exists(file, ignored) || fs::is_regular_file(fs::symlink_status(file, ignored));
  if (fs::is_directory(file, ignored) || (fs::exists(file, ignored) && !is_writable(file)) ||
      (needs_folder && !is_writable(file.parent_path() / "")))
    throw amphi::InputError(file, 0, "cannot be written");
}

/// A measured map is not to be replaced by one of its own simulation.
void require_other_than_platform(const fs::path& file, std::span<char* const> words) {
  std::string_view before;
  for (const std::string_view word : words) {
    std::error_code ignored;
    const bool is_platform = std::exchange(before, word) == "--platform" || word.starts_with("--platform=");
    const std::string_view path = word.starts_with("--") ? word.substr(word.find('=') + 1) : word;
    if (is_platform && fs::equivalent(file, path, ignored))
      throw amphi::InputError(file, 0,
                              "is an input, which the map would overwrite; give mapper another OUTPUT");
  }
}

void lead(amphi::Agent& self, std::span<char* const> words) {
  const fs::path output = fs::current_path() / self.arg(0, "map.xml");
  const Method method = method_named(self.arg(1, "switches"));
  const auto duration = self.arg<amphi::Duration>(2, 1s);
  if (duration < 1ms || duration > 1h) throw amphi::InputError("a measurement's duration is from 1ms to 1h");
  require_writable(output);
  require_other_than_platform(output, words);

  amphi::probes::Prober prober(self, {.duration = duration, .patience = 10min + 100 * duration});
  const std::span agents = self.peers("mapper");
  self.log("measuring {} pairs, for {} s each", agents.size() * (agents.size() - 1), duration.count());
  const Survey survey(prober, agents);
  self.log("rebuilding the network");
  const Platform platform = platform_of(method(survey), survey);

  amphi::write_text(output, platform.builder.xml());
  self.log("wrote {}", output.string());
  self.record("switches", static_cast<double>(platform.switches));
  self.record("links", static_cast<double>(platform.links));
}

void mapper(amphi::Agent& self, std::span<char* const> words) {
  if (self.rank() == 0) {
    lead(self, words);
  } else {
    const amphi::probes::Prober prober(self);
    self.run();
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("map");
  const std::span<char* const> words(argv + 1, argv + argc);
  app.role("mapper", [words](amphi::Agent& self) { mapper(self, words); }, amphi::EveryHost{3});
  app.defaults("check", {"--agent", "mapper:2 /dev/null", "--strategy", "random", "--executions", "3",
                         "--timeouts", "0"});
  return app.main(argc, argv);
}
