// Quotes text for the trace formats that are made of JSON.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace amphi::detail {

/// The text as a JSON string that is also safe inside an HTML script. What is not UTF-8 becomes U+FFFD.
std::string json_string(std::string_view text);
/// A JSON array of such strings.
std::string json_strings(std::span<const std::string> texts);

}  // namespace amphi::detail
