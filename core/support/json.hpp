// Reads the JSON files that Amphi stores, so that an error in one names its line or its key.
#pragma once

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/support/inputs.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {

/// `kind` says what the file should be, as in "report".
inline nlohmann::ordered_json parse_json(const TextFile& file, std::string_view kind) {
  using Json = nlohmann::ordered_json;
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    constexpr int max_depth = 16;
    if (depth > max_depth) Place{file.name}.fail(fmt::format("it is nested too deeply to be a {}", kind));
    return true;
  };
  try {
    return Json::parse(file.text, limit_depth);
  } catch (const Json::parse_error& error) {
    const auto line = 1 + std::ranges::count(std::string_view(file.text).substr(0, error.byte - 1), '\n');
    Place{file.name, static_cast<int>(line)}.fail(fmt::format("is not well-formed JSON, so it is no {}", kind));
  } catch (const Json::out_of_range&) {
    Place{file.name}.fail("holds a number that is too large");
  }
}

/// A value that knows the way to it, such as agents[2].role. The JSON and the file's name must outlive it.
class JsonValue {
 public:
  using Json = nlohmann::ordered_json;

  JsonValue(const Json& json, std::string_view file, std::string path = {})
      : json_(&json), file_(file), path_(std::move(path)) {}

  const Json& json() const { return *json_; }
  bool has(const std::string& key) const { return json_->contains(key); }

  JsonValue at(const std::string& key) const {
    expect(json_->is_object(), "an object");
    if (!has(key)) fail("lacks the key " + in_quotes(key));
    return {json_->at(key), file_, path_.empty() ? key : path_ + '.' + key};
  }

  JsonValue at(std::size_t index) const {
    if (!json_->is_array() || index >= json_->size())
      expect(false, fmt::format("a list of {} or more values", index + 1));
    return {json_->at(index), file_, fmt::format("{}[{}]", path_, index)};
  }

  std::vector<JsonValue> elements() const {
    expect(json_->is_array(), "a list");
    std::vector<JsonValue> all;
    all.reserve(json_->size());
    for (std::size_t index = 0; index < json_->size(); ++index) all.push_back(at(index));
    return all;
  }

  /// `T` is a flag, a number, a string, or a list or map of strings.
  template <class T>
  T as() const {
    if constexpr (std::is_same_v<T, bool>) {
      expect(json_->is_boolean(), "true or false");
    } else if constexpr (std::is_integral_v<T>) {
      expect_whole<T>();
    } else if constexpr (std::is_floating_point_v<T>) {
      expect(json_->is_number(), "a number");
    } else if constexpr (std::is_same_v<T, std::string>) {
      expect(json_->is_string(), "a text");
    } else if constexpr (requires { typename T::mapped_type; }) {
      expect(json_->is_object() && holds_only_texts(), "an object of texts");
    } else {
      expect(json_->is_array() && holds_only_texts(), "a list of texts");
    }
    return json_->get<T>();
  }

  template <class T>
  void read_into(T& into) const {
    into = as<T>();
  }

  void expect(bool holds, std::string_view kind) const {
    if (!holds) fail(fmt::format("should be {}, not {}", kind, shown()));
  }

  std::string shown() const {
    if (json_->is_string()) return in_quotes(json_->get_ref<const std::string&>());
    if (json_->is_array()) return "this list";
    return json_->is_object() ? "this object" : json_->dump();
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(std::string(file_), 0, fmt::format("{} {}", path_.empty() ? "it" : path_, cause));
  }

 private:
  template <class T>
  void expect_whole() const {
    constexpr T low = std::numeric_limits<T>::min();
    constexpr T high = std::numeric_limits<T>::max();
    bool fits = false;
    if (json_->is_number_unsigned()) {
      fits = std::in_range<T>(json_->get<std::uint64_t>());
    } else if (json_->is_number()) {
      const auto value = json_->get<double>();
      fits = std::abs(value) <= 0x1p53 && value == std::floor(value) &&
             std::in_range<T>(static_cast<std::int64_t>(value));
    }
    if (!fits) expect(false, fmt::format("a whole number from {} to {}", low, high));
  }

  bool holds_only_texts() const {
    return std::ranges::all_of(*json_, [](const Json& element) { return element.is_string(); });
  }

  const Json* json_;
  std::string_view file_;
  std::string path_;
};

}  // namespace amphi::detail
