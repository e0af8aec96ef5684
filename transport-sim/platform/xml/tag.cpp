// Lists the tags and attributes of the platform format with their older spellings, and checks their values.
#include "transport-sim/platform/xml/tag.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::sim {
namespace {

using Words = std::vector<std::string_view>;

struct TagForm {
  Words spellings;  ///< Today's comes first.
  Words attributes;
};

const std::vector<TagForm>& tag_forms() {
  static const std::vector<TagForm> forms = [] {
    const auto form = [](std::string_view spellings, std::string_view attributes) {
      return TagForm{detail::split(spellings, " "), detail::split(attributes, " ")};
    };
    return std::vector{
        form("link_ctn link:ctn route_element", "id direction"),
        form("route", "src dst gw_src gw_dst symmetrical"),
        form("host cpu", "id speed core pstate state availability speed_file state_file coordinates"),
        form("link network_link",
             "id bandwidth latency sharing_policy state bandwidth_file latency_file state_file"),
        form("prop", "id value"),
        form("peer", "id speed core state speed_file state_file coordinates bw_in bw_out"),
        form("router", "id coordinates"),
        form("disk", "id read_bw write_bw seek_time"),
        form("zone AS", "id routing"),
        form("zoneRoute ASroute", "src dst gw_src gw_dst symmetrical"),
        form("bypassRoute", "src dst gw_src gw_dst"),
        form("bypassZoneRoute bypassASroute", "src dst gw_src gw_dst"),
        form("cluster",
             "id prefix suffix radical speed core pstate speed_file state_file bw lat sharing_policy topology "
             "topo_parameters bb_bw bb_lat bb_sharing_policy router_id limiter_link loopback_bw loopback_lat"),
        form("cabinet", "id prefix suffix radical speed core bw lat"),
        form("backbone", "id bandwidth latency sharing_policy"),
        form("host_link", "id up down"),
        form("trace", "id file periodicity"),
        form("trace_connect trace:connect", "kind trace element"),
        form("include", "file"),
        form("config", "id"),
        form("actor process", "host function start_time kill_time on_failure"),
        form("platform platform_description", "version"),
    };
  }();
  return forms;
}

std::optional<std::string_view> old_spelling(std::string_view attribute) {
  if (attribute == "id") return "name";
  if (attribute == "speed") return "power";
  if (attribute == "speed_file") return "availability_file";
  return std::nullopt;
}

const TagForm* form_of(std::string_view tag) {
  for (const TagForm& form : tag_forms()) {
    for (const std::string_view spelling : form.spellings) {
      if (detail::equal_ignoring_case(spelling, tag)) return &form;
    }
  }
  return nullptr;
}

}  // namespace

bool shows_decimal_mark(std::string_view attribute, std::string_view value) {
  static const Words numeric = detail::split(
      "bandwidth latency coordinates bw lat bw_in bw_out bb_bw bb_lat core pstate availability read_bw "
      "write_bw "
      "seek_time limiter_link loopback_bw loopback_lat periodicity",
      " ");
  const auto is_named = [&](std::string_view name) { return detail::equal_ignoring_case(name, attribute); };
  // A comma in a speed may part power states.
  if (is_named("speed") || is_named("power")) return value.find(',') == std::string_view::npos;
  return std::ranges::any_of(numeric, is_named);
}

Tag::Tag(detail::XmlElement element, detail::Inputs& inputs) : element_(element), inputs_(&inputs) {
  const TagForm* form = form_of(element.tag());
  if (form == nullptr) return;
  kind_ = form->spellings.front();
  for (const std::string_view written : element.attribute_names()) {
    const auto is_written = [&](std::string_view known) {
      return detail::equal_ignoring_case(written, known) ||
             detail::equal_ignoring_case(written, old_spelling(known).value_or(""));
    };
    if (std::ranges::any_of(form->attributes, is_written)) continue;
    const std::vector<std::string> known(form->attributes.begin(), form->attributes.end());
    warn(fmt::format("the attribute {} of <{}> means nothing here and is ignored{}", detail::in_quotes(written),
                     kind_, detail::suggestion(written, known)));
  }
}

std::vector<Tag> Tag::children() const {
  std::vector<Tag> tags;
  for (const detail::XmlElement& child : element_.children()) tags.emplace_back(child, *inputs_);
  return tags;
}

std::vector<Tag> Tag::children(std::string_view kind) const {
  std::vector<Tag> tags = children();
  std::erase_if(tags, [&](const Tag& child) {
    if (child.kind() != kind) child.ignore_in(*this);
    return child.kind() != kind;
  });
  return tags;
}

void Tag::ignore_in(const Tag& parent) const {
  if (!kind_.empty()) {
    warn(fmt::format("<{}> means nothing inside <{}> and is ignored", kind_, parent.kind_));
    return;
  }
  std::vector<std::string> known;
  for (const TagForm& form : tag_forms()) known.emplace_back(form.spellings.front());
  warn(fmt::format("the tag {} means nothing here and is ignored{}", detail::in_quotes(element_.tag()),
                   detail::suggestion(element_.tag(), known)));
}

std::optional<std::string_view> Tag::find(std::string_view attribute) const {
  std::optional<std::string_view> value = element_.find(attribute);
  if (const auto old = old_spelling(attribute); old && !value) value = element_.find(*old);
  return value == "" ? std::nullopt : value;
}

std::string_view Tag::require(std::string_view attribute) const {
  const std::optional<std::string_view> value = find(attribute);
  if (!value) fail(fmt::format("<{}> needs the attribute {}", kind_, detail::in_quotes(attribute)));
  return *value;
}

std::string Tag::name(std::string_view attribute, std::optional<std::string_view> fallback) const {
  const std::string_view text = fallback ? find(attribute).value_or(*fallback) : require(attribute);
  if (text.size() > limits::max_id_bytes) {
    fail(fmt::format("{} {} is over the limit of {} bytes", attribute, detail::in_quotes(text),
                     limits::max_id_bytes));
  }
  return std::string(text);
}

double Tag::positive(std::string_view attribute, detail::Dimension dimension) const {
  const double value = element_.quantity_in(require(attribute), dimension, attribute);
  if (value == 0) fail(fmt::format("{} {} must be above 0", attribute, detail::in_quotes(require(attribute))));
  return value;
}

double Tag::quantity_or_zero(std::string_view attribute, detail::Dimension dimension) const {
  return element_.quantity(attribute, dimension, 0);
}

std::uint32_t Tag::whole(std::string_view attribute, std::uint32_t low, std::uint32_t high) const {
  const double value = element_.number(require(attribute), attribute);
  if (value != std::floor(value) || value < low || value > high) {
    fail(fmt::format("{} {} is not a whole number from {} to {}", attribute,
                     detail::in_quotes(require(attribute)), low, high));
  }
  return static_cast<std::uint32_t>(value);
}

void Tag::reject_choice(std::string_view attribute, const std::vector<std::string>& names) const {
  const std::string_view word = require(attribute);
  if (detail::equal_ignoring_case(word, "wifi")) {
    fail(fmt::format("{} {} is Wi-Fi, which Amphi does not model", attribute, detail::in_quotes(word)));
  }
  fail(fmt::format("{} {} is not one of {}{}", attribute, detail::in_quotes(word), fmt::join(names, ", "),
                   detail::suggestion(word, names)));
}

}  // namespace amphi::sim
