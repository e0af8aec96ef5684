// Turns each <actor> element into a batch of one agent, and warns of what it ignores.
#include "core/deployment/deployment_file.hpp"

#include <algorithm>
#include <array>

#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/xml.hpp"

namespace amphi::detail {
namespace {

bool is_actor(const XmlElement& element) { return element.is({"actor", "process"}); }

bool is_time(std::string_view attribute, std::string_view /*value*/) {
  return equal_ignoring_case(attribute, "start_time") || equal_ignoring_case(attribute, "kill_time");
}

/// Old files write -1 for "not set".
double time_of(const XmlElement& actor, std::string_view attribute, double fallback) {
  const Numeral time(actor.find(attribute).value_or(""));
  if (time.unit.empty() && (time.under_point == -1 || time.under_comma == -1)) return fallback;
  return actor.quantity(attribute, Dimension::seconds, fallback);
}

std::string value_of(const XmlElement& element) {
  element.require("value");
  return std::string(*element.verbatim("value"));
}

void warn_of_unknown_attributes(const XmlElement& actor, Inputs& inputs) {
  static const std::array<std::string, 5> known = {"host", "function", "start_time", "kill_time", "on_failure"};
  for (const std::string_view name : actor.attribute_names()) {
    if (std::ranges::find(known, lower(name)) != known.end()) continue;
    inputs.warn(actor.place(),
                fmt::format("the attribute {} is ignored{}", in_quotes(name), suggestion(name, known)));
  }
}

/// It is no error, since a program may have a property of its own by this name.
void warn_of_unknown_nat(const XmlElement& property, Inputs& inputs) {
  const std::string value = lower(trim(value_of(property)));
  if (property.require("id") != "nat" || value == "true" || value == "false") return;
  inputs.warn(property.place(), fmt::format("nat is true or false, so {} puts this agent behind no NAT",
                                            in_quotes(value_of(property))));
}

AgentSpec read_spec(const XmlElement& actor, const Program& program, Inputs& inputs) {
  AgentSpec spec;
  const std::string_view function = actor.require("function");
  const std::optional<RoleId> role = program.find_role(function);
  if (!role) actor.fail(program.no_such_role(function));
  spec.role = *role;

  spec.start_time = time_of(actor, "start_time", 0);
  spec.kill_time = time_of(actor, "kill_time", never);
  if (spec.kill_time <= spec.start_time) actor.fail("kill_time must be later than start_time");
  const std::string_view on_failure = actor.find("on_failure").value_or("DIE");
  spec.restarts = equal_ignoring_case(on_failure, "RESTART");
  if (!spec.restarts && !equal_ignoring_case(on_failure, "DIE")) {
    actor.fail(fmt::format("on_failure is DIE or RESTART, not {}", in_quotes(on_failure)));
  }

  for (const XmlElement& child : actor.children()) {
    if (child.is({"argument"})) {
      spec.args.push_back(value_of(child));
    } else if (child.is({"prop"})) {
      spec.properties[std::string(child.require("id"))] = value_of(child);
      warn_of_unknown_nat(child, inputs);
    } else {
      child.fail(fmt::format("<{}> holds <argument> and <prop>, not <{}>", actor.tag(), child.tag()));
    }
  }
  return spec;
}

}  // namespace

std::vector<Batch> read_deployment_file(TextFile file, const Program& program, const HostFinder& find_host,
                                        Inputs& inputs) {
  const XmlDocument document(std::move(file), is_time);
  const std::vector<XmlElement> elements = document.root().children();
  if (std::ranges::none_of(elements, is_actor)) {
    document.root().fail("there is no <actor> here; if this is a platform, give it to --platform");
  }
  std::vector<Batch> batches;
  for (const XmlElement& element : elements) {
    if (is_actor(element)) {
      warn_of_unknown_attributes(element, inputs);
      batches.push_back(
          {read_spec(element, program, inputs), 1, find_host(element.require("host"), element.place())});
    } else if (!element.is({"zone", "AS", "cluster", "config"})) {  // One file may hold the platform too.
      inputs.warn(element.place(), fmt::format("<{}> is ignored in a deployment", element.tag()));
    }
  }
  return batches;
}

}  // namespace amphi::detail
