// Where a command prints. Logs and results go to one stream, and warnings, errors and progress to the other.
#pragma once

#include <chrono>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>

namespace amphi::detail {

class Console {
 public:
  /// Progress is shown only if `errors` is a terminal.
  Console(std::ostream& out, std::ostream& errors, bool terminal)
      : out_(out), errors_(errors), terminal_(terminal) {}

  /// From here on all goes to `errors`, with one line for each call. If that is systemd's journal, each line
  /// begins with its priority.
  void log_as_service();

  void print(std::string_view line);
  void warn(std::string_view text);
  void error(std::string_view text);
  void flush();

  /// Whether the output can no longer be written, as on a full disk or when it is piped into `head`. If the
  /// output is `std::cout`, that includes what the program prints by itself. A command stops when it sees this.
  bool output_failed();
  /// Flushes, and says what could not be written and why. Empty if all is whole.
  std::string lost_output();
  /// Takes over the `lost_output` of a process that works for this one.
  void note_lost_output(std::string text);

  /// Whether it is time to show progress, which is about once a second and only on a terminal.
  bool progress_due();
  /// Shows a line that stays until the next line of any kind replaces it.
  void show_progress(std::string_view line);

 private:
  enum class Style : std::uint8_t { command, service, journal };

  void clear_progress();
  void write_error_line(int priority, std::string_view label, std::string_view text);

  std::ostream& out_;
  std::ostream& errors_;
  bool terminal_;
  Style style_ = Style::command;
  std::string output_failure_;
  std::string errors_failure_;  ///< A lost warning spoils the result, but is no reason to stop.
  bool showing_progress_ = false;
  std::chrono::steady_clock::time_point last_progress_ = std::chrono::steady_clock::now();
};

/// A console on the standard output and standard error of this process.
Console standard_console();

}  // namespace amphi::detail
