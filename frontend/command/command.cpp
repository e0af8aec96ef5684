// Reads the command line with the flags that the modes declare, and hands the job to the mode that it names.
#include "frontend/command/command.hpp"

#include "core/results/report_builder.hpp"
#include "core/support/output_file.hpp"
#include "core/support/output_guard.hpp"
#include "frontend/command/overwrite_guard.hpp"
#include "frontend/command/version.hpp"
#include "frontend/trace/formats/formats.hpp"
#include "process/interrupt.hpp"

namespace amphi::detail {
namespace {

/// Stands in for a mode that is not linked. It cannot know that mode's flags, so it ignores all words. It
/// writes no report either, since it cannot tell whether that would overwrite an input.
class UnlinkedMode final : public Mode {
 public:
  void add_flags(Flags& flags, Options& /*options*/) override { flags.ignore_unknown_words(); }

  Report perform(Job& job) override {
    throw InputError(
        fmt::format("{}: the mode \"{}\" is not linked into this program; link it with amphi::amphi",
                    job.program.name, job.options.mode));
  }
};

std::string roles_help(const Program& program) {
  std::string help = "Roles, with their default counts:";
  for (const Role& role : program.roles) help += fmt::format(" {}:{}", role.name, role.count);
  for (const auto& [mode, words] : program.default_commands)
    help += fmt::format("\nWithout a deployment: {}", fmt::join(words, " "));
  return help;
}

class Parser {
 public:
  Parser(const Program& program, std::span<const ListedMode> listed, Console& console)
      : program_(program), listed_(listed), console_(console) {
    for (const ListedMode& mode : listed)
      modes_[mode.name] = mode.make != nullptr ? mode.make() : std::make_unique<UnlinkedMode>();
  }

  /// Returns null after printing the help or the version. Throws InputError.
  Mode* parse(const std::vector<std::string>& words) {
    read(words);
    if (options_.mode.empty()) return nullptr;
    const auto defaults = program_.default_commands.find(options_.mode);
    if (defaults != program_.default_commands.end() && options_.deployment.file.empty() &&
        options_.deployment.agents.empty()) {
      read(defaults->second);
      read(words);
    }
    if (options_.host_speed == 0) Place{"--host-speed"}.fail("a speed is above 0");
    if (options_.stall == 0) Place{"--stall"}.fail("a time is above 0");
    if (options_.quiet) options_.log_level = LogLevel::off;
    options_.words = words;
    Mode& mode = *modes_.at(options_.mode);
    mode.finish_options(options_);
    return &mode;
  }

  const Options& options() const { return options_; }

 private:
  /// Changes only the options that the words name.
  void read(const std::vector<std::string>& words) {
    CommandLine line(program_.name, roles_help(program_),
                     fmt::format("{} (Amphi {})", program_.name, version()));
    for (const ListedMode& mode : listed_) {
      Flags flags = line.command(mode.name, mode.summary);
      modes_.at(mode.name)->add_flags(flags, options_);
    }
    options_.mode = line.parse(words, console_);
  }

  const Program& program_;
  std::span<const ListedMode> listed_;
  Console& console_;
  std::map<std::string, std::unique_ptr<Mode>> modes_;
  Options options_;
};

/// Refuses an output now, rather than after a long run.
void check_outputs(Job& job) {
  require_no_overwrite(job);
  if (!job.options.report_file.empty()) require_writable(job.options.report_file);
  if (!job.options.trace_file.empty()) {
    trace_format_of(job.options.trace_file);
    require_writable(job.options.trace_file);
  }
}

Report perform(const Program& program, std::span<const ListedMode> modes, const std::vector<std::string>& words,
               Console& console, Embedder* embedder) {
  Report report;
  Parser parser(program, modes, console);
  Mode* mode = nullptr;
  catch_into(report, [&] { mode = parser.parse(words); });
  if (mode == nullptr) {
    require_whole_output(report, console);
    if (!report.failure.empty()) console.error(report.failure);
    return report;
  }
  Job job{program, parser.options(), mode->files(), console,
          Inputs([&](const std::string& text) { console.warn(text); })};
  report.seed = job.options.seed;
  job.embedder = embedder;
  std::optional<Interrupt> interrupt;
  if (embedder == nullptr) interrupt.emplace([&] { conclude_overdue(report, job); });
  catch_into(report, [&] {
    check_outputs(job);
    report = mode->perform(job);
  });
  if (interrupt && Interrupt::requested() && !mode->is_service())
    set_failure(report, {Outcome::error, ExitStatus::interrupted, "interrupted"});
  conclude(report, job);
  return report;
}

}  // namespace

Report perform_command(const Program& program, std::span<const ListedMode> modes,
                       const std::vector<std::string>& words, Console& console) {
  const OutputGuard output_guard;
  return perform(program, modes, words, console, nullptr);
}

Report perform_embedded(const Program& program, std::span<const ListedMode> modes,
                        const std::vector<std::string>& words, Console& console, Embedder& embedder) {
  return perform(program, modes, words, console, &embedder);
}

}  // namespace amphi::detail
