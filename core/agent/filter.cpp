// Runs a filter's test, and describes a wait in words.
#include "core/agent/filter.hpp"

#include "core/agent/exit_guard.hpp"

namespace amphi::detail {

bool Filter::passes_test(const Packet& packet) const {
  const ExitGuard::Callout callout;
  try {
    return !lists(packet) || test(packet);
  } catch (const Undecodable&) {
    return true;
  }
}

std::string describe(const Filter& filter) {
  if (filter.call != 0)
    return fmt::format("waits for {} to answer {}", filter.from, filter.types.front()->name);
  if (filter.any_reply) return "is idle in run()";
  if (filter.types.empty()) return "sleeps";
  std::string text = "waits for ";
  for (const MessageType* type : filter.types)
    text += (type == filter.types.front() ? "" : " or ") + type->name;
  if (filter.test) text += " that passes its test";
  if (filter.from) text += " from " + to_string(filter.from);
  return text;
}

}  // namespace amphi::detail
