// Every limit that a program or its input can meet. docs/limits.md states them for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace amphi::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

// Input
inline constexpr std::size_t max_file_bytes = 1024 * mebibyte;

}  // namespace amphi::limits
