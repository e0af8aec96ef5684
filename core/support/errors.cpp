// Composes the messages of the public exceptions.
#include <amphi/errors.hpp>

#include <fmt/format.h>

namespace amphi {
namespace {

/// A cause that quotes a huge piece of the input keeps only its two ends.
std::string shortened(const std::string& cause) {
  constexpr std::size_t max_cause_bytes = 1000;
  constexpr std::size_t end_bytes = 150;
  if (cause.size() <= max_cause_bytes) return cause;
  const auto start_of_character = [&](std::size_t at) {
    while (at > 0 && (cause[at] & 0xC0) == 0x80) --at;
    return at;
  };
  return cause.substr(0, start_of_character(end_bytes)) + "..." +
         cause.substr(start_of_character(cause.size() - end_bytes));
}

}  // namespace

RemoteError::RemoteError(std::string cause, std::string host, std::string role)
    : Error(fmt::format("{} (from {} on {})", cause, role, host)),
      cause_(std::move(cause)),
      host_(std::move(host)),
      role_(std::move(role)) {}

InputError::InputError(const std::string& file, int line, const std::string& cause)
    : Error(fmt::format("{}: {}", line > 0 ? fmt::format("{}:{}", file, line) : file, shortened(cause))) {}

}  // namespace amphi
