// Hides a difference between the versions of {fmt}.
#pragma once

#include <fmt/format.h>

namespace amphi::detail {

/// Version 9 only converts a format string to its text, and version 12 deprecates that.
template <class FormatString>
fmt::string_view format_text(const FormatString& format) {
#if FMT_VERSION >= 100000
  return format.get();
#else
  return format;
#endif
}

}  // namespace amphi::detail
