// Writes a counterexample as JSON, and reads it back with its deployment.
#include "transport-sim/check/counterexample.hpp"

#include <nlohmann/json.hpp>

#include "core/deployment/listed_hosts.hpp"
#include "core/support/text.hpp"
#include "frontend/command/version.hpp"
#include "transport-sim/check/execution/story.hpp"

namespace amphi::check {
namespace {

using Json = nlohmann::ordered_json;

constexpr int counterexample_format = 1;
constexpr int max_json_depth = 16;
constexpr std::array decision_names = {"read",  "timeout", "early_timeout", "choose", "subset",
                                       "crash", "drop",    "lose",          "faults"};

/// JSON has no infinity, and writes it as null.
double time_in(const Json& value) { return value.is_null() ? detail::never : value.get<double>(); }

Json agent_as_json(const detail::Identity& agent, const detail::Deployment& deployment) {
  const detail::AgentSpec& spec = *agent.spec;
  return {{"role", deployment.program().roles[spec.role].name},
          {"host", deployment.hosts().host_name(agent.host)},
          {"args", spec.args},
          {"properties", spec.properties},
          {"start_time", spec.start_time},
          {"kill_time", spec.kill_time},
          {"restarts", spec.restarts}};
}

detail::Deployment deployment_in(const Json& agents, const detail::Program& program) {
  const auto hosts = std::make_shared<detail::NamedHosts>();
  std::vector<detail::Batch> batches;
  for (const Json& agent : agents) {
    const auto name = agent.at("role").get<std::string>();
    const std::optional<detail::RoleId> role = program.find_role(name);
    if (!role) throw std::invalid_argument("the program has changed: " + program.no_such_role(name));
    detail::AgentSpec spec{*role,
                           agent.at("args"),
                           agent.at("properties"),
                           agent.at("start_time"),
                           time_in(agent.at("kill_time")),
                           agent.at("restarts")};
    batches.push_back({std::move(spec), 1, hosts->add(agent.at("host").get<std::string>())});
  }
  if (batches.empty()) throw std::invalid_argument("it lists no agent");
  return {program, hosts, std::move(batches)};
}

Counterexample counterexample_in(const Json& json, const std::string& file) {
  Counterexample found;
  found.failure = json.at("failure");
  found.layout = json.at("layout");
  const Json& bounds = json.at("bounds");
  found.bounds = {bounds.at("timeouts"), bounds.at("crashes"),        bounds.at("drops"),
                  bounds.at("steps"),    time_in(bounds.at("until")), bounds.at("seed")};
  found.bounds.stall = bounds.value("stall", found.bounds.stall);
  found.bounds.rules = bounds.value("rules", Rules::first_release);
  found.faults.name = file + ", in its faults";
  for (const Json& line : json.value("faults", Json::array()))
    found.faults.text += line.get<std::string>() + '\n';
  for (const Json& decision : json.at("decisions")) {
    const auto name = decision.at(0).get<std::string>();
    const auto* const kind = std::ranges::find(decision_names, name);
    if (kind == decision_names.end())
      throw std::invalid_argument(detail::in_quotes(name) + " is no kind of decision");
    found.decisions.push_back(
        {static_cast<Decision::Kind>(kind - decision_names.begin()), decision.at(1), decision.at(2)});
  }
  for (const Json& step : json.at("steps")) {
    found.steps.push_back({std::strtoull(step.at(0).get<std::string>().c_str(), nullptr, 16), step.at(1)});
  }
  return found;
}

/// One line for each agent, decision and step, so that the file can be read and compared.
std::string lay_out(const Json& json) {
  const auto compact = [](const Json& value) {
    return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  std::vector<std::string> members;
  for (const auto& [key, value] : json.items()) {
    std::vector<std::string> rows;
    if (value.is_array()) std::ranges::transform(value, std::back_inserter(rows), compact);
    members.push_back(rows.empty() ? fmt::format(R"("{}": {})", key, compact(value))
                                   : fmt::format("\"{}\": [\n    {}\n  ]", key, fmt::join(rows, ",\n    ")));
  }
  return fmt::format("{{\n  {}\n}}\n", fmt::join(members, ",\n  "));
}

}  // namespace

Counterexample Counterexample::of(const Execution& execution, const detail::TextFile& faults,
                                  std::string failure) {
  Counterexample found{std::move(failure),
                       execution.bounds(),
                       faults,
                       {execution.decisions().begin(), execution.decisions().end()},
                       {}};
  for (const Event& event : execution.record().events)
    found.steps.push_back({fingerprint(event), tell(execution, event)});
  return found;
}

std::string to_json(const Counterexample& counterexample, const detail::Deployment& deployment) {
  const Bounds& bounds = counterexample.bounds;
  Json json = {{"format", counterexample_format},
               {"version", detail::version()},
               {"program", deployment.program().name},
               {"layout", counterexample.layout},
               {"failure", counterexample.failure},
               {"bounds",
                {{"timeouts", bounds.timeouts},
                 {"crashes", bounds.crashes},
                 {"drops", bounds.drops},
                 {"steps", bounds.steps},
                 {"until", bounds.horizon},
                 {"seed", bounds.seed},
                 {"stall", bounds.stall},
                 {"rules", bounds.rules}}},
               {"agents", Json::array()},
               {"decisions", Json::array()},
               {"steps", Json::array()}};
  for (detail::AgentId agent = 0; agent < deployment.size(); ++agent) {
    json["agents"].push_back(agent_as_json(deployment.identity(agent), deployment));
  }
  for (const detail::TextFile::Line& line : counterexample.faults.statements())
    json["faults"].push_back(line.text);
  for (const auto& [kind, agent, value] : counterexample.decisions) {
    json["decisions"].push_back({decision_names.at(static_cast<std::size_t>(kind)), agent, value});
  }
  for (const auto& [hash, text] : counterexample.steps)
    json["steps"].push_back(Json::array({fmt::format("{:016x}", hash), text}));
  return lay_out(json);
}

std::pair<Counterexample, detail::Deployment> read_counterexample(const detail::TextFile& file,
                                                                  const detail::Program& program) {
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth > max_json_depth) throw std::invalid_argument("it is nested too deeply to be a counterexample");
    return true;
  };
  try {
    const Json json = Json::parse(file.text, limit_depth);
    if (json.contains("format") && json.at("format") != counterexample_format) {
      throw std::invalid_argument(fmt::format("its format is {}, and this Amphi reads {}; use a later release",
                                              json.at("format").dump(), counterexample_format));
    }
    if (!json.contains("format") || !json.contains("decisions"))
      throw std::invalid_argument("this is no counterexample");
    if (json.at("program") != program.name) {
      throw std::invalid_argument(fmt::format("it belongs to the program {}", json.at("program").dump()));
    }
    return {counterexample_in(json, file.name), deployment_in(json.at("agents"), program)};
  } catch (const Json::parse_error& error) {
    const auto line = 1 + std::ranges::count(std::string_view(file.text).substr(0, error.byte - 1), '\n');
    throw InputError(file.name, static_cast<int>(line), "is not well-formed JSON, so it is no counterexample");
  } catch (const std::exception& error) {
    throw InputError(file.name, 0, error.what());
  }
}

}  // namespace amphi::check
