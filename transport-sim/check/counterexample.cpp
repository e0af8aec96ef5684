// Writes a counterexample as JSON, and reads it back with its deployment.
#include "transport-sim/check/counterexample.hpp"

#include <charconv>

#include "core/deployment/listed_hosts.hpp"
#include "core/support/json.hpp"
#include "frontend/command/version.hpp"
#include "transport-sim/check/execution/story.hpp"

namespace amphi::check {
namespace {

using detail::JsonValue;
using Json = JsonValue::Json;

constexpr int counterexample_format = 1;
constexpr std::array decision_names = {"read",  "timeout", "early_timeout", "choose", "subset",
                                       "crash", "drop",    "lose",          "faults"};

/// JSON has no infinity, and writes it as null.
double time_in(const JsonValue& value) { return value.json().is_null() ? detail::never : value.as<double>(); }

std::uint64_t hash_in(const JsonValue& value) {
  const auto text = value.as<std::string>();
  std::uint64_t hash = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), hash, 16);
  value.expect(error == std::errc() && end == text.data() + text.size(), "16 hexadecimal digits");
  return hash;
}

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

detail::Deployment deployment_in(const JsonValue& agents, const detail::Program& program) {
  const auto hosts = std::make_shared<detail::NamedHosts>();
  std::vector<detail::Batch> batches;
  for (const JsonValue& agent : agents.elements()) {
    const auto name = agent.at("role").as<std::string>();
    const std::optional<detail::RoleId> role = program.find_role(name);
    if (!role) agent.fail("shows that the program has changed: " + program.no_such_role(name));
    detail::AgentSpec spec;
    spec.role = *role;
    agent.at("args").read_into(spec.args);
    agent.at("properties").read_into(spec.properties);
    agent.at("start_time").read_into(spec.start_time);
    spec.kill_time = time_in(agent.at("kill_time"));
    agent.at("restarts").read_into(spec.restarts);
    batches.push_back({std::move(spec), 1, hosts->add(agent.at("host").as<std::string>())});
  }
  if (batches.empty()) agents.fail("lists no agent");
  return {program, hosts, std::move(batches)};
}

Bounds bounds_in(const JsonValue& json) {
  Bounds bounds;
  json.at("timeouts").read_into(bounds.timeouts);
  json.at("crashes").read_into(bounds.crashes);
  json.at("drops").read_into(bounds.drops);
  json.at("steps").read_into(bounds.steps);
  bounds.horizon = time_in(json.at("until"));
  json.at("seed").read_into(bounds.seed);
  if (json.has("stall")) json.at("stall").read_into(bounds.stall);
  if (json.has("grace")) json.at("grace").read_into(bounds.grace);
  bounds.rules = Rules::first_release;
  if (json.has("rules")) {
    json.at("rules").expect(json.at("rules").as<int>() == static_cast<int>(Rules::present), "2");
    bounds.rules = Rules::present;
  }
  return bounds;
}

Decision decision_in(const JsonValue& json) {
  const auto* const kind = std::ranges::find(decision_names, json.at(0).as<std::string>());
  json.at(0).expect(kind != decision_names.end(), "a kind of decision");
  Decision decision{static_cast<Decision::Kind>(kind - decision_names.begin())};
  json.at(1).read_into(decision.agent);
  json.at(2).read_into(decision.value);
  return decision;
}

Counterexample counterexample_in(const JsonValue& json, const std::string& file) {
  Counterexample found;
  json.at("failure").read_into(found.failure);
  json.at("layout").read_into(found.layout);
  found.bounds = bounds_in(json.at("bounds"));
  found.faults.name = file + ", in its faults";
  if (json.has("faults")) {
    for (const JsonValue& line : json.at("faults").elements())
      found.faults.text += line.as<std::string>() + '\n';
  }
  for (const JsonValue& decision : json.at("decisions").elements())
    found.decisions.push_back(decision_in(decision));
  for (const JsonValue& step : json.at("steps").elements())
    found.steps.push_back({hash_in(step.at(0)), step.at(1).as<std::string>()});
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
                 {"grace", bounds.grace},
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
  const Json parsed = detail::parse_json(file, "counterexample");
  const JsonValue json(parsed, file.name);
  const detail::Place place{file.name};
  if (json.has("format") && parsed.at("format") != counterexample_format) {
    place.fail(fmt::format("its format is {}, and this Amphi reads {}; use a later release",
                           json.at("format").shown(), counterexample_format));
  }
  if (!json.has("format") || !json.has("decisions")) place.fail("this is no counterexample");
  if (json.at("program").as<std::string>() != program.name)
    place.fail("it belongs to the program " + json.at("program").shown());
  return {counterexample_in(json, file.name), deployment_in(json.at("agents"), program)};
}

}  // namespace amphi::check
