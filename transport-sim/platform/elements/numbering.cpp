// Parses a cluster's `radical` attribute, such as "0-9,12", and finds the numbers in a name.
#include "transport-sim/platform/elements/numbering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/support/integers.hpp"
#include "core/support/numeral.hpp"
#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::sim {

namespace {

std::optional<std::uint32_t> parse_digits(std::string_view text) {
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Whether a comma stands as in "1-10,000". In a list such as "001,002", the first number is padded too.
bool groups_thousands(std::string_view text) {
  const auto is_padded = [](std::string_view range) {
    return range.size() > 1 && range[0] == '0' && detail::is_digit(range[1]);
  };
  const std::vector<std::string_view> ranges = detail::split(text, ",");
  const auto is_group = [&](std::string_view range) {
    return is_padded(range) && range.substr(0, range.find('-')).size() == 3;
  };
  return !ranges.empty() && !is_padded(ranges.front()) && std::ranges::any_of(ranges, is_group);
}

}  // namespace

std::optional<std::uint32_t> parse_whole(std::string_view text) {
  // "1.000" could be a thousand, and nobody pads the numbers of a list with three decimals.
  if (detail::Numeral(text).has_two_values()) return std::nullopt;
  return detail::parse_integer<std::uint32_t>(text, 0, UINT32_MAX);
}

Radical::Radical(std::string_view text, const detail::Place& place) {
  if (groups_thousands(text)) {
    place.fail(
        fmt::format("radical {} is ambiguous, since a comma could part numbers or thousands; write thousands "
                    "without it, and numbers without leading zeros",
                    detail::in_quotes(text)));
  }
  for (const std::string_view range : detail::split(text, ",")) {
    const std::size_t dash = range.find('-');
    const auto low = parse_whole(detail::trim(range.substr(0, dash)));
    const auto high = dash == std::string_view::npos ? low : parse_whole(detail::trim(range.substr(dash + 1)));
    if (!low || !high || *low > *high) {
      place.fail(fmt::format("radical holds {}, which is not a number or a rising range of numbers up to {}",
                             detail::in_quotes(range), UINT32_MAX));
    }
    if (*high - *low >= limits::max_hosts - size()) {
      place.fail(fmt::format("radical is over the limit of {} hosts", limits::max_hosts));
    }
    ranges_.append(*high - *low + 1, *low);
  }
  if (size() == 0) place.fail("radical lists no number; write it as 0-99 or 1-4,7");
}

std::uint32_t Radical::number(std::uint32_t rank) const {
  const auto& range = ranges_.holding(rank);
  return range.value + (rank - range.first);
}

std::optional<std::uint32_t> Radical::rank(std::uint32_t number) const {
  for (const auto& [first, count, low] : ranges()) {
    if (number >= low && number - low < count) return first + (number - low);
  }
  return std::nullopt;
}

std::vector<NumberInName> numbers_in(std::string_view name) {
  std::vector<NumberInName> readings;
  if (name.size() > 3 * limits::max_id_bytes) return readings;  // No prefix and suffix make such a name.
  for (std::size_t start = 0; start < name.size(); ++start) {
    for (std::size_t end = start + 1; end <= name.size(); ++end) {
      const auto number = parse_digits(name.substr(start, end - start));
      if (!number) break;
      readings.push_back({name.substr(0, start), *number, name.substr(end)});
      if (*number == 0) break;  // Numbers are written without leading zeros.
    }
  }
  return readings;
}

}  // namespace amphi::sim
