// A job is one command that is being performed: what its mode is given, and how its results are written.
#pragma once

#include <amphi/report.hpp>

#include "frontend/command/options.hpp"

namespace amphi::detail {

class Trace;

/// The files that a mode's own flags name. A path is empty where its flag was not given.
struct NamedFiles {
  struct Output {
    std::string path;
    std::string_view name;  ///< Such as "the counterexample".
  };

  std::vector<std::string> inputs;
  std::vector<Output> outputs;
};

/// A program that performs a job on a thread of its own, and keeps the rest of the process to itself.
class Embedder {
 public:
  virtual ~Embedder() = default;
};

struct Job {
  const Program& program;
  Options options;
  NamedFiles mode_files;
  Console& console;
  Inputs inputs;
  std::shared_ptr<Trace> trace;  ///< Set by `open_trace`, and finished by `conclude`.
  /// A mode may set this while it runs. It is called in a signal handler if the mode does not heed an
  /// interrupt.
  std::function<Report()> report_so_far;
  Embedder* embedder = nullptr;
};

/// What a trace's time axis shows.
enum class TraceAxis : std::uint8_t { seconds, steps };

/// Null without --trace. A mode calls it once it has read its inputs, so that a bad one costs no older trace.
Trace* open_trace(Job& job, const Deployment& deployment, TraceAxis axis = TraceAxis::seconds);

/// Runs `step`, and turns what it throws into the report's failure, with the right exit status.
void catch_into(Report& report, const std::function<void()>& step);

/// Fails a command whose output is not whole. An earlier failure keeps its exit status.
void require_whole_output(Report& report, Console& console);

/// Writes the report and prints how the job went. A mode calls these only where it cannot return.
void conclude(Report& report, const Job& job);
void conclude_with_crash(const Job& job, const std::string& cause);
/// Ends the process of a job that does not heed an interrupt. `report` is what its mode has returned, if it
/// has.
[[noreturn]] void conclude_overdue(Report& report, const Job& job);

}  // namespace amphi::detail
