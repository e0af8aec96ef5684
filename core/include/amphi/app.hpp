/// @file
/// App, which holds a program's roles and obeys its command line.
#pragma once

#include <amphi/node.hpp>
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

/// A count for App::role that means one agent on each host of the platform.
struct EveryHost {
  int otherwise = 1;  ///< The number of agents when there is no platform, as in every mode but `sim`.
};

/// A program: its roles, and the command line that simulates, checks or runs them.
///
/// ```cpp
/// int main(int argc, char** argv) {
///   amphi::App app("ping");
///   app.role("server", server);
///   app.role("client", client, 3);
///   return app.main(argc, argv);
/// }
/// ```
///
/// `./ping sim` now simulates one server and three clients, `./ping check` tries every order of their messages,
/// and `./ping run` runs them over TCP. The functions that declare something return the App, so calls can be
/// chained.
class App {
 public:
  /// Makes a program without roles. Its `name` appears in its messages and reports.
  explicit App(std::string name);
  /// Takes over all that `other` has declared.
  App(App&& other) noexcept;
  /// Replaces this program with `other`.
  App& operator=(App&& other) noexcept;
  ~App();

  /// Declares a role, whose agents each run `body`. Unless the command line gives a deployment, `count` agents
  /// start, with the arguments `args`. Use a count of 0 for a role that is only spawned.
  ///
  /// The agents of a role share `body`, so it must not change what it has captured. Throws Error if the count
  /// is negative, or if the name is empty, is taken, or contains spaces, quotes, square brackets, colons or
  /// plus signs.
  App& role(std::string name, std::function<void(Agent&)> body, int count = 1,
            std::vector<std::string> args = {});
  /// Declares a role that by default has one agent on each host of the platform.
  App& role(std::string name, std::function<void(Agent&)> body, EveryHost count,
            std::vector<std::string> args = {});

  /// Makes the agents of `role` start again after a crash, as `--restart ROLE` does.
  App& restart_on_failure(std::string role);

  /// Sets the options that a mode takes when the command line gives no deployment. A typical use is a small
  /// deployment for `check`. Options that the command line does give still win. Throws Error unless `mode` is
  /// `sim`, `check` or `run`.
  App& defaults(std::string mode, std::vector<std::string> options);

  /// Adds a function that examines the announced events when a run has ended. See Monitor. Its failures are
  /// reported under `name`.
  App& monitor(std::string name, std::function<void(Monitor&)> function);

  /// Sets the platform that `sim` uses when there is no `--platform`. The other modes ignore it.
  App& platform(const PlatformBuilder& platform);
  /// Adds a network model of your own, which `sim --model NAME` then selects.
  App& model(std::string name, std::shared_ptr<const NetworkModel> model);

  /// Obeys the command line, and returns the exit status for `main` to return. See Report::exit_status.
  int main(int argc, const char* const* argv) const;

  /// Obeys `args` as a command line, prints to `out`, and returns what was found. Use it in your own tests:
  ///
  /// ```cpp
  /// const amphi::Report report = app.execute({"check", "--crashes", "1"}, std::cout);
  /// ```
  Report execute(const std::vector<std::string>& args, std::ostream& out) const;
  /// Obeys `args` as a command line without printing anything, and returns what was found.
  Report execute(const std::vector<std::string>& args) const;

  /// Obeys `args`, which must be an `agent` command, on other threads. It returns once the agent has first
  /// blocked, so the ports that it listens on are bound. The Node does not need this App afterwards. Throws
  /// InputError if the command is wrong, and Error if the agent fails before it blocks.
  Node start(const std::vector<std::string>& args) const;

 private:
  std::unique_ptr<detail::Program> program_;
};

}  // namespace amphi
