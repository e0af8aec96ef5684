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

enum class Outcome : std::uint8_t { ok, violation, deadlock, error };
enum class Coverage : std::uint8_t { exhaustive, bounded, sampled };

std::string_view to_string(Outcome outcome);
std::string_view to_string(Coverage coverage);

std::ostream& operator<<(std::ostream& out, Outcome outcome);
std::ostream& operator<<(std::ostream& out, Coverage coverage);

struct Metric {
  std::uint64_t count = 0;
  double sum = 0;
  double min = 0;
  double max = 0;

  double mean() const { return sum / static_cast<double>(count); }
};

/// What a command found. `--report` writes the same as JSON.
struct Report {
  Outcome outcome = Outcome::ok;
  /// 0 fine; 1 the program is wrong; 2 the input is wrong; 3 the machines or the launcher failed; 130
  /// interrupted.
  int exit_status = 0;
  /// What went wrong, as it was printed.
  std::string failure;
  /// Under `--seeds`, the one that failed or else the last.
  std::uint64_t seed = 0;

  // Under `check`, these four describe the execution that failed, or else the first.
  Duration time{};
  std::uint64_t messages = 0;  ///< Requests and replies each count.
  std::uint64_t bytes = 0;     ///< Encoded fields and ballast, without envelopes.
  std::map<std::string, Metric, std::less<>> metrics;

  /// Whether each `sometimes` held.
  std::map<std::string, bool, std::less<>> sometimes;
  /// Obligations that were open when a bound ended the run.
  std::vector<std::string> suspected;

  // Only from `check` and `--seeds`.
  std::uint64_t executions = 0;
  std::optional<Coverage> coverage;
  std::vector<std::string> bounds;  ///< What kept the search from being exhaustive.
  std::string counterexample;       ///< The file, if one was written.
};

}  // namespace amphi
