// Reads a run's report from JSON, and adds to it which program made it.
#include "tools/sweep/record.hpp"

#include <fmt/format.h>

#include <sstream>

#include "core/support/json.hpp"
#include "frontend/command/report_format.hpp"

namespace amphi::tools::sweep {
namespace {

using detail::JsonValue;

std::map<std::string, double> measures_in(const Json& report) {
  std::map<std::string, double> measures;
  // JSON writes what is not finite as null.
  for (const char* name : {"time", "messages", "bytes", "executions"}) {
    if (report.contains(name) && report[name].is_number()) measures[name] = report[name];
  }
  if (!report.contains("metrics")) return measures;
  for (const auto& [name, metric] : report["metrics"].items()) {
    for (const auto& [statistic, value] : metric.items()) {
      if (value.is_number()) measures[fmt::format("{}.{}", name, statistic)] = value;
    }
  }
  return measures;
}

Origin origin_in(const JsonValue& json) {
  Origin origin;
  json.at("executable").read_into(origin.executable);
  json.at("sha256").read_into(origin.sha256);
  json.at("directory").read_into(origin.directory);
  json.at("timeout").read_into(origin.timeout);
  return origin;
}

Record record_in(const JsonValue& report, const detail::Place& place) {
  if (report.has("format") && report.json().at("format") != detail::report_format) {
    place.fail(fmt::format("its format is {}, and this Amphi reads {}; use a later release",
                           report.at("format").shown(), detail::report_format));
  }
  if (!report.has("format") || !report.has("options")) place.fail("this is no report");
  Record record;
  report.at("options").read_into(record.options);
  report.at("inputs").read_into(record.inputs);
  report.at("outcome").read_into(record.outcome);
  report.at("exit_status").read_into(record.exit_status);
  report.at("failure").read_into(record.failure);
  if (report.has("coverage")) report.at("coverage").read_into(record.coverage);
  if (report.has("origin")) record.origin = origin_in(report.at("origin"));
  record.measures = measures_in(report.json());
  if (record.options.empty()) place.fail("it lists no options");
  return record;
}

}  // namespace

Json to_json(const Origin& origin) {
  return {{"executable", origin.executable},
          {"sha256", origin.sha256},
          {"directory", origin.directory},
          {"timeout", origin.timeout}};
}

Origin origin_in(const Json& json) { return origin_in(JsonValue(json, "the share of a sweep")); }

Record Record::parse(const detail::TextFile& file) {
  const Json json = detail::parse_json(file, "report");
  return record_in({json, file.name}, {file.name});
}

std::string Record::cause() const {
  std::istringstream lines(failure);
  std::string cause;
  // Under check, a story of numbered steps comes first.
  const auto is_step = [&] { return options.front() == "check" && cause.find_first_of(" 0123456789") == 0; };
  while (std::getline(lines, cause) && is_step()) {
  }
  if (std::string first_item; cause.ends_with(':') && std::getline(lines >> std::ws, first_item))
    cause += ' ' + first_item;
  return cause;
}

std::string substitute_report(const Words& options, int exit_status, const std::string& failure) {
  return as_text({{"format", detail::report_format},
                  {"mode", options.front()},
                  {"options", options},
                  {"inputs", Json::object()},
                  {"outcome", "error"},
                  {"exit_status", exit_status},
                  {"failure", failure}});
}

std::string with_origin(const std::string& report, const Origin& origin, const Hashes& inputs) {
  Json json = Json::parse(report);
  for (const auto& [path, hash] : inputs) json["inputs"].emplace(path, hash);
  json["origin"] = to_json(origin);
  return as_text(json);
}

std::string as_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace amphi::tools::sweep
