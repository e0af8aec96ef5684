/// @file
/// Report, the result of a simulation, a check or a real run.
#pragma once

#include <amphi/time.hpp>

#include <cstdint>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphi {

/// How a run ended.
enum class Outcome : std::uint8_t {
  ok,         ///< Nothing went wrong.
  violation,  ///< A stated property, such as an `expect` or an obligation, did not hold.
  deadlock,   ///< Nothing more could happen, but an agent was still blocked.
  error       ///< Something else went wrong, such as an uncaught exception or a bad input.
};

/// How complete a search was.
enum class Coverage : std::uint8_t {
  exhaustive,  ///< Every execution with the allowed numbers of early timers, crashes and drops was seen.
  bounded,     ///< A bound cut the search short. Report::bounds names it.
  sampled      ///< The executions were drawn at random.
};

/// Returns the name of the outcome, such as `deadlock`.
std::string_view to_string(Outcome outcome);
/// Returns the name of the coverage, such as `exhaustive`.
std::string_view to_string(Coverage coverage);

/// Prints the name of the outcome.
std::ostream& operator<<(std::ostream& out, Outcome outcome);
/// Prints the name of the coverage.
std::ostream& operator<<(std::ostream& out, Coverage coverage);

/// A summary of the samples that agents passed to Agent::record under one name.
struct Metric {
  std::uint64_t count = 0;  ///< The number of samples.
  double sum = 0;           ///< Their sum.
  double min = 0;           ///< The smallest sample.
  double max = 0;           ///< The largest sample.

  /// Returns the mean of the samples.
  double mean() const { return sum / static_cast<double>(count); }
};

/// What a command found, as App::execute returns it. `--report` writes the same as JSON.
///
/// Under `check`, the fields `time`, `messages`, `bytes` and `metrics` describe the execution that failed, or
/// the first one if none did.
struct Report {
  /// How the run ended.
  Outcome outcome = Outcome::ok;
  /// The program's exit status. It is 0 for success, 1 if the program is wrong, 2 if its input is wrong, 3 if
  /// the machines or the launcher failed or an output could not be written, and 130 after Ctrl-C or a like
  /// signal.
  int exit_status = 0;
  /// The message that says what went wrong, as it was printed.
  std::string failure;
  /// The seed of the run. Under `--seeds`, it is the seed that failed, or else the last.
  std::uint64_t seed = 0;

  /// The time until the last activity, or until `--until` ended the run.
  Duration time{};
  /// The number of messages. A request and its reply count as two, also if the reply is an error.
  std::uint64_t messages = 0;
  /// The size of the messages' encoded fields and ballast, without their headers.
  std::uint64_t bytes = 0;
  /// The Metric for each name that was given to Agent::record.
  std::map<std::string, Metric, std::less<>> metrics;

  /// For each name that was given to Agent::sometimes, whether its condition ever held.
  std::map<std::string, bool, std::less<>> sometimes;
  /// What looked stuck at the end of the run: calls that had long been open, agents that did not block or stop,
  /// and the obligations of monitors that were still open when a bound ended it.
  std::vector<std::string> suspected;

  /// The number of executions that `check` tried, or of seeds that `--seeds` tried.
  std::uint64_t executions = 0;
  /// How complete the search was. Only `check`, `--seeds` and a monitor that meets a bound set it.
  std::optional<Coverage> coverage;
  /// What kept the search from being exhaustive.
  std::vector<std::string> bounds;
  /// The path of the file that `replay` takes, if one was written.
  std::string counterexample;
};

}  // namespace amphi
