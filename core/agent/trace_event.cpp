// The names that traces give to activities, marks and kinds of message.
#include "core/agent/trace_event.hpp"

#include <array>

namespace amphi::detail {

std::string_view name_of(Activity activity) {
  constexpr std::array names = {"running",  "computing", "waiting",  "calling", "sending", "storing",
                                "sleeping", "idle",      "returned", "crashed", "failed"};
  return names.at(static_cast<std::size_t>(activity));
}

std::string_view name_of(MarkKind kind) {
  constexpr std::array names = {"log", "note", "fault", "failure"};
  return names.at(static_cast<std::size_t>(kind));
}

std::string_view name_of(PacketKind kind) {
  constexpr std::array names = {"message", "request", "reply", "failure"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace amphi::detail
