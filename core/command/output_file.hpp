#pragma once

#include <string>
#include <string_view>

namespace amphi::detail {

/// Throws InputError now, rather than after a long run, if the file cannot be written. Changes nothing.
void require_writable(const std::string& path);

/// Replaces the file whole or not at all. Throws std::system_error.
void write_file(const std::string& path, std::string_view text);

}  // namespace amphi::detail
