// Lays out the report's JSON and its summary.
#include "frontend/command/report_format.hpp"

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "core/support/text.hpp"
#include "frontend/command/version.hpp"

namespace amphi::detail {
namespace {

/// Where the report goes is no part of the run, and equal runs must give equal reports.
std::vector<std::string> without_report_option(const std::vector<std::string>& words) {
  std::vector<std::string> kept;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--report") {
      ++word;
    } else if (!word->starts_with("--report=")) {
      kept.push_back(*word);
    }
  }
  return kept;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

std::string report_as_json(const Report& report, const Job& job) {
  using Json = nlohmann::ordered_json;
  Json json = {{"format", report_format},
               {"version", version()},
               {"program", job.program.name},
               {"mode", job.options.mode},
               {"options", without_report_option(job.options.words)},
               {"seed", report.seed},
               {"inputs", job.inputs.hashes()},
               {"outcome", to_string(report.outcome)},
               {"exit_status", report.exit_status},
               {"failure", report.failure},
               {"time", report.time.count()},
               {"messages", report.messages},
               {"bytes", report.bytes},
               {"metrics", Json::object()},
               {"sometimes", report.sometimes},
               {"suspected", report.suspected}};
  for (const auto& [name, metric] : report.metrics) {
    json["metrics"][name] = {{"count", metric.count},
                             {"sum", metric.sum},
                             {"min", metric.min},
                             {"max", metric.max},
                             {"mean", metric.mean()}};
  }
  if (report.coverage) {
    json["executions"] = report.executions;
    json["coverage"] = to_string(*report.coverage);
    json["bounds"] = report.bounds;
    json["counterexample"] = report.counterexample;
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string summary_of(const Report& report, const Job& job) {
  std::string text = fmt::format("{} {}: {}", job.program.name, job.options.mode, to_string(report.outcome));
  const bool is_one_run = report.executions == 0 && job.options.mode != "check";
  if (report.coverage && !is_one_run) {
    text += fmt::format(" after {}; coverage {}", counted(report.executions, "execution"),
                        to_string(*report.coverage));
    if (!report.bounds.empty()) text += fmt::format(" (stopped by {})", fmt::join(report.bounds, ", "));
  } else {
    text += fmt::format(" at {:.6f} s, {}, {}", report.time.count(), counted(report.messages, "message"),
                        counted(report.bytes, "byte"));
    for (const auto& [name, metric] : report.metrics) {
      text += fmt::format("\n  {}: {:g}", as_one_line(name), metric.mean());
      if (metric.count > 1)
        text += fmt::format(" (mean of {}, from {:g} to {:g})", metric.count, metric.min, metric.max);
    }
    for (const std::string& bound : report.bounds) text += "\n  undecided: a monitor met " + bound;
  }
  for (const auto& [name, held] : report.sometimes) {
    if (!held && report.outcome == Outcome::ok) text += "\n  not seen: " + as_one_line(name);
  }
  for (const std::string& suspicion : report.suspected) text += "\n  suspected: " + suspicion;
  return text;
}

}  // namespace amphi::detail
