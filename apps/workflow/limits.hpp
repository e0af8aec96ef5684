// The limits on a workflow file. docs/limits.md states them for users.
#pragma once

#include <cstddef>

namespace workflow::limits {

/// A short file can imply very many, as when all tasks of one stage feed all of the next.
inline constexpr std::size_t max_edges = 20'000'000;
/// Of a task's name, and of any word or string in DOT, which Graphviz reads in quadratic time.
inline constexpr std::size_t max_word_bytes = 65'536;
/// Of seconds, flops or bytes.
inline constexpr double max_amount = 1e30;
inline constexpr std::size_t max_json_depth = 1000;
/// Graphviz gives each node and edge room for every attribute that the file names.
inline constexpr std::size_t max_dot_attributes = 500;

}  // namespace workflow::limits
