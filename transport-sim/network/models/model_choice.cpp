// Weighs --model, --config and the platform's <config> against each other.
#include "transport-sim/network/models/model_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/support/text.hpp"
#include "transport-sim/network/models/model_list.hpp"

namespace amphi::sim {
namespace {

using detail::in_quotes;

const std::array<std::string, 6> model_keys = {
    "network/model",    "network/latency-factor", "network/bandwidth-factor",
    "network/weight-S", "network/crosstraffic",   "network/TCP-gamma"};

Setting parse_override(const std::string& text) {
  const detail::Place place{"--config " + in_quotes(text)};
  const std::size_t equals = text.find('=');
  const std::string key = text.substr(0, equals);
  if (equals == std::string::npos || std::ranges::count(model_keys, key) == 0) {
    place.fail(fmt::format("write KEY=VALUE with one of {}", fmt::join(model_keys, ", ")));
  }
  return {key, text.substr(equals + 1), place};
}

ModelSettings settings_of(const Platform& platform, detail::Inputs& inputs) {
  ModelSettings settings;
  std::vector<std::string> ignored;
  detail::Place first_ignored;
  for (const Setting& setting : platform.settings()) {
    if (std::ranges::count(model_keys, setting.key) != 0) {
      settings[setting.key] = setting;
    } else {
      if (ignored.empty()) first_ignored = setting.place;
      ignored.push_back(in_quotes(setting.key));
    }
  }
  if (!ignored.empty())
    inputs.warn(first_ignored, fmt::format("these settings mean nothing here: {}", fmt::join(ignored, ", ")));
  return settings;
}

}  // namespace

std::string model_names(std::string_view after_default) {
  std::string names = fmt::format("{}{}", model_list.front().name, after_default);
  for (const ListedModel& model : std::span(model_list).subspan(1))
    names += fmt::format("{}{}", &model == &model_list.back() ? " or " : ", ", model.name);
  return names;
}

NetworkMaker choose_model(std::string_view name, const Platform& platform,
                          std::span<const std::string> overrides, detail::Inputs& inputs) {
  ModelSettings settings = settings_of(platform, inputs);
  // Asking for piecewise is asking for the platform's own tables; any other model overrules the platform.
  if (!name.empty()) {
    std::erase_if(settings,
                  [&](const auto& entry) { return name != "piecewise" || !entry.first.ends_with("-factor"); });
  }
  for (const std::string& text : overrides) {
    Setting setting = parse_override(text);
    settings[setting.key] = setting;
  }

  // SimGrid's settings are meant for SimGrid's default.
  Setting model{"", std::string(settings.empty() ? model_list.front().name : "lv08"), {"--model"}};
  if (auto named = settings.extract("network/model")) model = named.mapped();
  if (!name.empty()) model = {"", std::string(name), {"--model"}};
  if (const std::size_t colon = model.value.find(':');
      colon != std::string::npos && model.value.starts_with("constant")) {
    settings["network/latency-factor"] = {"", model.value.substr(colon + 1), model.place};
    model.value.resize(colon);
  }
  const std::string wanted =
      detail::equal_ignoring_case(model.value, "smpi") ? "piecewise" : detail::lower(model.value);
  const auto* const listed = std::ranges::find(model_list, wanted, &ListedModel::name);
  if (listed == model_list.end())
    model.place.fail(
        fmt::format("there is no model {}; choose {} with --model", in_quotes(model.value), model_names()));
  return listed->make(settings);
}

}  // namespace amphi::sim
