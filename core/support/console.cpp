// Keeps the two streams in order, erases the progress line before anything else is printed, and finds out why a
// stream has failed.
#include "core/support/console.hpp"

#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <system_error>
#include <utility>

#include "core/support/output_guard.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

constexpr std::string_view standard_output = "standard output";

std::string cannot_write(std::string_view what, int cause) {
  return std::string(what) + ": cannot be written: " + std::generic_category().message(cause);
}

/// A stream remembers that it has failed but not why, so this tries once more.
int cause_of_failure(int descriptor) { return write(descriptor, "\n", 1) < 0 ? errno : EIO; }

/// NFS tells of a full disk only when a descriptor is closed.
int error_on_closing(int descriptor) {
  const int copy = dup(descriptor);
  return copy >= 0 && close(copy) != 0 ? errno : 0;
}

/// systemd.exec(5) describes the variable.
bool are_errors_journalled() {
  const char* const stream = std::getenv("JOURNAL_STREAM");
  struct stat errors{};
  return stream != nullptr && fstat(STDERR_FILENO, &errors) == 0 &&
         stream == std::to_string(errors.st_dev) + ':' + std::to_string(errors.st_ino);
}

/// An agent's line is "[time] [host:role] text".
bool is_warning(std::string_view line) {
  const std::size_t stamp_end = line.find("] ", line.find("] [") + 1);
  return stamp_end != std::string_view::npos && line.substr(stamp_end).starts_with("] warning: ");
}

}  // namespace

Console standard_console() { return {std::cout, std::cerr, isatty(STDERR_FILENO) != 0}; }

void Console::log_as_service() {
  style_ = &errors_ == &std::cerr && are_errors_journalled() ? Style::journal : Style::service;
}

void Console::print(std::string_view line) {
  if (style_ != Style::command) {
    write_error_line(is_warning(line) ? LOG_WARNING : LOG_INFO, "", line);
    return;
  }
  clear_progress();
  out_ << line << '\n';
}

void Console::warn(std::string_view text) { write_error_line(LOG_WARNING, "warning: ", text); }

void Console::error(std::string_view text) {
  // Whoever types `| head` expects the command to end without a word. A script's log needs the cause.
  if (terminal_ && text.ends_with(cannot_write(standard_output, EPIPE)) &&
      text.find('\n') == std::string_view::npos) {
    return;
  }
  write_error_line(LOG_ERR, "", text);
}

void Console::write_error_line(int priority, std::string_view label, std::string_view text) {
  flush();
  std::string line = style_ == Style::journal ? '<' + std::to_string(priority) + '>' : "";
  (line += label) += style_ == Style::command ? std::string(text) : as_one_line(text);
  errors_ << line + '\n';  // In one write, since other threads and processes may share the stream.
  if (&errors_ == &std::cerr && errors_.bad() && errors_failure_.empty())
    errors_failure_ = cannot_write("standard error", cause_of_failure(STDERR_FILENO));
}

void Console::flush() {
  clear_progress();
  out_.flush();
  if (&out_ == &std::cout) std::fflush(stdout);
  errors_.flush();
}

bool Console::output_failed() {
  if (!output_failure_.empty()) return true;
  const bool is_standard = &out_ == &std::cout;
  // Without the lock, which an agent's thread may hold while it waits for a slow reader.
  if ((out_.rdbuf() != nullptr && out_.bad()) || (is_standard && ferror_unlocked(stdout) != 0)) {
    output_failure_ = is_standard ? cannot_write(standard_output, cause_of_failure(STDOUT_FILENO))
                                  : cannot_write("the output", EIO);
  } else if (OutputGuard::has_met_size_limit()) {
    output_failure_ = cannot_write("a file", EFBIG);
  }
  return !output_failure_.empty();
}

std::string Console::lost_output() {
  flush();
  if (!output_failed() && &out_ == &std::cout) {
    if (const int cause = error_on_closing(STDOUT_FILENO); cause != 0)
      output_failure_ = cannot_write(standard_output, cause);
  }
  return output_failure_.empty() ? errors_failure_ : output_failure_;
}

void Console::note_lost_output(std::string text) {
  if (output_failure_.empty()) output_failure_ = std::move(text);
}

bool Console::progress_due() {
  if (!terminal_) return false;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_progress_ < std::chrono::seconds(1)) return false;
  last_progress_ = now;
  return true;
}

void Console::show_progress(std::string_view line) {
  flush();
  errors_ << line << std::flush;
  showing_progress_ = true;
}

void Console::clear_progress() {
  if (std::exchange(showing_progress_, false)) errors_ << "\r\033[K" << std::flush;
}

}  // namespace amphi::detail
