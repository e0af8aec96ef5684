// The numbers in the names of a cluster's hosts and links.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/support/inputs.hpp"
#include "transport-sim/platform/elements/runs.hpp"

namespace amphi::sim {

/// A number in a list, which may be written as 4, 4.0 or 4e3.
std::optional<std::uint32_t> parse_whole(std::string_view text);

/// The numbers that "1-40,45" lists. A number's rank is its place in that list, from 0.
class Radical {
 public:
  Radical(std::string_view text, const detail::Place& place);

  std::uint32_t size() const { return ranges_.size(); }
  std::uint32_t number(std::uint32_t rank) const;
  std::optional<std::uint32_t> rank(std::uint32_t number) const;
  /// Each run's value is its lowest number.
  const auto& ranges() const { return ranges_.all(); }

 private:
  Runs<std::uint32_t> ranges_;
};

/// The names of a cluster's hosts.
struct NumberedNames {
  std::string prefix;
  Radical radical;
  std::string suffix;

  std::string name(std::uint32_t rank) const { return prefix + std::to_string(radical.number(rank)) + suffix; }
};

struct NumberInName {
  std::string_view prefix;
  std::uint32_t number;
  std::string_view suffix;
};

/// Every way to read a name as a number between two texts: "n12" holds 1, 12 and 2.
std::vector<NumberInName> numbers_in(std::string_view name);

}  // namespace amphi::sim
