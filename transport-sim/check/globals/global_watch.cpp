// Tells a change of a variable from its initialisation, and keeps the cost of looking within bounds.
#include "transport-sim/check/globals/global_watch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/limits.hpp"

namespace amphi::check {
namespace {

constexpr std::size_t max_bytes_of_variable = 2 * limits::mebibyte;
constexpr std::size_t max_bytes_of_all = 8 * limits::mebibyte;

// What these cost, as a number of bytes that could be compared in the same time.
constexpr std::size_t cost_of_a_look = 512;
constexpr std::size_t cost_of_a_system_call = 8192;

}  // namespace

std::string warning_of_change(const std::string& variable, const std::string& agent) {
  constexpr std::size_t max_name_length = 200;
  const std::string name =
      variable.size() > max_name_length ? "..." + variable.substr(variable.size() - max_name_length) : variable;
  return fmt::format(
      "{} changes {}. Under check, all agents and all executions share that variable, so failures may be "
      "missed; "
      "keep it in the agent, and send it in messages",
      agent.empty() ? "an agent" : agent,
      name.empty() ? "a global or static variable, whose name has been stripped from the program"
                   : fmt::format("the global or static variable \"{}\"", name));
}

GlobalWatch::GlobalWatch(bool has_monitors) : has_monitors_(has_monitors) {
  std::size_t room = max_bytes_of_all;
  for (const Variable& variable : program_variables()) {
    if (room == 0) break;
    Snapshot snapshot(address_of(variable.range), std::min({variable.range.size, max_bytes_of_variable, room}));
    room -= snapshot.bytes().size();
    ElementSnapshot elements(snapshot.bytes(), std::min(max_bytes_of_variable, room / 2));
    room -= elements.size();
    Watched& watched = watched_.emplace_back(Watched{&variable, std::move(snapshot), {}, std::move(elements)});
    for (const DataRange& guard : variable.guards) watched.guards.emplace_back(address_of(guard), guard.size);
  }
}

void GlobalWatch::after_turn(const std::function<std::string()>& name_of_agent) {
  if (allowance_ > 0) look(name_of_agent);
}

void GlobalWatch::report(ChangedGlobals& changed) {
  look_at_what_was_missed();
  changed.insert(changed_.begin(), changed_.end());
}

void GlobalWatch::look_at_what_was_missed() {
  // What has no name may be Amphi's own, which does change between executions.
  for (Watched& watched : watched_) {
    if (has_monitors_ || watched.variable->name.empty()) has_changed(watched, true);
  }
  if (!has_monitors_) look(nullptr);
}

void GlobalWatch::look(const std::function<std::string()>& name_of_agent) {
  for (auto watched = watched_.begin(); watched != watched_.end();) {
    if (has_changed(*watched, false)) {
      changed_.try_emplace(watched->variable->name, name_of_agent ? name_of_agent() : "");
      watched = watched_.erase(watched);
    } else {
      ++watched;
    }
  }
}

bool GlobalWatch::has_changed(Watched& watched, bool is_excused) {
  const std::size_t elements = watched.elements.size();
  allowance_ -=
      static_cast<std::int64_t>(cost_of_a_look * (1 + watched.guards.size()) + watched.snapshot.bytes().size() +
                                (elements > 0 ? cost_of_a_system_call + 2 * elements : 0));
  // Without names there are no guards to go by, but whatever is initialised once changes only once.
  if (watched.variable->name.empty() && !is_excused) return watched.snapshot.update_and_find_repeat();

  for (Snapshot& guard : watched.guards) is_excused |= guard.update();
  if (!watched.snapshot.update()) return watched.elements.update() && !is_excused;
  watched.elements = ElementSnapshot(watched.snapshot.bytes(), max_bytes_of_variable);
  return !is_excused;
}

}  // namespace amphi::check
