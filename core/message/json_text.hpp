// The text of JSON, apart from any type of message: values, strings and base64.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphi::detail {

/// Unlike the JSON library's own value, it keeps the digits of a number, and a key that occurs twice.
struct ParsedJson {
  enum class Kind : std::uint8_t { null, boolean, number, string, list, object };

  Kind kind = Kind::null;
  std::string text;  ///< Of a string, or else the value as it was written. Empty for a list or an object.
  std::vector<ParsedJson> items;
  std::string key;  ///< If it is an item of an object.

  /// Throws InputError, which begins with `source`.
  static ParsedJson parse(std::string_view json, const std::string& source);
};

/// The text as a string of JSON. Returns nothing if it is not UTF-8.
std::optional<std::string> quoted_json(std::string_view text);

/// The base64 of RFC 4648, with padding.
std::string to_base64(std::string_view bytes);
std::optional<std::string> from_base64(std::string_view text);

}  // namespace amphi::detail
