// Tells a list of power states from a number with commas, and refuses what could be either.
#include "transport-sim/platform/xml/speeds.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/numeral.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::sim {
namespace {

using detail::Dimension;

bool is_one_speed(const detail::Numeral& numeral) {
  return numeral.has_value() && detail::unit_factor(numeral.unit, Dimension::flops_per_second);
}

/// Whether it has neither a unit nor an exponent.
bool is_bare(std::string_view state) {
  return state.find_first_not_of("+0123456789.") == std::string_view::npos;
}

/// Whether it is too slow to be taken for a power state without further evidence.
bool is_fragment(std::string_view state) {
  constexpr double slowest_likely = 1e6;
  return is_bare(state) && detail::parse_number(state).value_or(0) < slowest_likely;
}

bool could_split_a_number(std::string_view text, const std::vector<std::string_view>& states,
                          bool picks_later) {
  for (std::size_t i = 1; i < states.size(); ++i) {
    const std::string_view before = states[i - 1];
    const std::string_view after = states[i];
    if (!is_bare(before)) continue;
    const bool is_spaced = before.data() + before.size() + 1 != after.data();
    const bool is_padded = after.size() > 1 && after[0] == '0' && detail::is_digit(after[1]);
    const bool shares_unit = is_fragment(before) && !is_bare(after) && !(is_spaced && before == "0");
    if (is_padded || shares_unit) return true;
  }
  const detail::Numeral whole(text);
  if (picks_later || !is_one_speed(whole)) return false;
  if (!whole.unit.empty() || !is_bare(states.front())) return true;  // As in "1 500,5 Mf".
  return is_fragment(states.front()) || (states.back() != "0" && is_fragment(states.back()));
}

}  // namespace

double read_speed(const Tag& tag) {
  const std::string_view text = tag.require("speed");
  std::vector<std::string_view> states = detail::split(text, ",");
  if (states.empty()) tag.fail("speed lists no value");
  const bool picks_later = tag.find("pstate") && tag.element().number(tag.require("pstate"), "pstate") > 0;
  if (states.size() > 1 && could_split_a_number(text, states, picks_later)) {
    const detail::Numeral whole(text);
    const bool has_decimal_commas = tag.element().decimal_mark() == detail::DecimalMark::comma;
    if (!has_decimal_commas || picks_later || !whole.under_comma || !is_one_speed(whole)) {
      tag.fail(fmt::format(
          "speed {} is ambiguous, since a comma could part power states or belong to a number; write one speed "
          "without a comma, as in 2.5Gf, or give each state its unit, as in 2Gf,1Gf",
          detail::in_quotes(text)));
    }
    states = {text};
  }
  std::vector<double> speeds;
  speeds.reserve(states.size());
  for (const std::string_view state : states)
    speeds.push_back(tag.element().quantity_in(state, Dimension::flops_per_second, "speed"));
  return speeds[tag.find("pstate") ? tag.whole("pstate", 0, static_cast<std::uint32_t>(speeds.size() - 1)) : 0];
}

}  // namespace amphi::sim
