#pragma once

#include <amphi/report.hpp>

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

namespace amphi {

class Agent;
class Monitor;
class NetworkModel;
class PlatformBuilder;

namespace detail {
struct Program;
}

/// As a role's count: one agent for each host of the platform, or `otherwise` where there is no platform.
struct EveryHost {
  int otherwise = 1;
};

/// A program: its roles, and the command line that simulates, checks or runs them.
class App {
 public:
  explicit App(std::string name);
  App(App&& other) noexcept;
  App& operator=(App&& other) noexcept;
  ~App();

  /// `count` agents start with `args`, unless the command line gives a deployment. Use 0 for a role that is
  /// only spawned. Agents of a role share `body`, so it must not change what it has captured.
  App& role(std::string name, std::function<void(Agent&)> body, int count = 1,
            std::vector<std::string> args = {});
  App& role(std::string name, std::function<void(Agent&)> body, EveryHost count,
            std::vector<std::string> args = {});

  /// Agents of this role start again after a failure, as with `--restart`.
  App& restart_on_failure(std::string role);

  /// Options that a mode takes when the command line gives no deployment, such as a small one for `check`.
  /// Those that the command line does give still win.
  App& defaults(std::string mode, std::vector<std::string> options);

  App& monitor(std::string name, std::function<void(Monitor&)> function);

  /// The platform that `sim` uses without `--platform`.
  App& platform(const PlatformBuilder& platform);
  /// Adds a choice for `--model`.
  App& model(std::string name, std::shared_ptr<const NetworkModel> model);

  /// Obeys the command line, and returns the exit status.
  int main(int argc, const char* const* argv) const;

  /// The same for a test: `execute({"check", "--crashes", "1"})`. All that would be printed goes to `out`.
  Report execute(const std::vector<std::string>& args, std::ostream& out) const;
  /// The same in silence.
  Report execute(const std::vector<std::string>& args) const;

 private:
  std::unique_ptr<detail::Program> program_;
};

}  // namespace amphi
