// Every limit of the commands that make platforms. docs/making-platforms.md states them for users.
#pragma once

#include <cstddef>
#include <cstdint>

#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::limits {

/// The id of a learned link holds two of these.
inline constexpr std::size_t max_logged_name_bytes = 400;
inline constexpr std::size_t max_log_lines = 10'000'000;
/// With these two, a learned platform stays within the size of an input file.
inline constexpr std::size_t max_logged_hosts = 500'000;
inline constexpr std::size_t max_logged_pairs = 1'000'000;
/// Of a generated platform that lists its hosts one by one.
inline constexpr std::uint32_t max_listed_hosts = 1'000'000;
/// The routers of a Waxman graph, or the regions or the sites of a tiered one. Every pair may be looked at.
inline constexpr std::uint32_t max_generated_routers = 10'000;
inline constexpr std::uint32_t max_mean_degree = 100;
/// A subset lists the route of every pair.
inline constexpr std::uint32_t max_subset_hosts = 1'000;
inline constexpr std::size_t max_subset_hops = 10'000'000;
inline constexpr std::size_t max_subset_profile_bytes = 256 * mebibyte;

}  // namespace amphi::limits
