// Escapes the characters that would end a JSON string or the script around it.
#include "frontend/trace/formats/json_string.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace amphi::detail {

std::string json_string(std::string_view text) {
  const auto is_plain = [](unsigned char c) {
    return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<';
  };
  if (std::ranges::all_of(text, is_plain)) return '"' + std::string(text) + '"';

  std::string safe;
  for (const char c : nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {
    c == '<' ? safe += "\\u003c" : safe += c;
  }
  return safe;
}

std::string json_strings(std::span<const std::string> texts) {
  std::string items;
  for (const std::string& text : texts) items += (items.empty() ? "" : ",") + json_string(text);
  return '[' + items + ']';
}

}  // namespace amphi::detail
