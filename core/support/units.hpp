// Reads a value that stands by itself, as on the command line. For those of a file, see numbers.hpp.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/support/inputs.hpp"

namespace amphi::detail {

enum class Dimension : std::uint8_t { none, seconds, bytes, bytes_per_second, flops_per_second };

/// Yes, true, on or 1, and their opposites, in any case.
std::optional<bool> parse_flag(std::string_view text);

/// A finite number as programs write it, with a decimal point and no grouping, and nothing else.
std::optional<double> parse_number(std::string_view text);

/// Reads a number that is not negative, and returns it in base units: "125MBps" is 1.25e8. An error names
/// `place`, and refers to the value as `what`.
double parse_quantity(std::string_view text, Dimension dimension, const Place& place, std::string_view what);

}  // namespace amphi::detail
