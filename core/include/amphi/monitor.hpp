/// @file
/// Monitor, for properties that involve several agents.
#pragma once

#include <amphi/detail/format.hpp>
#include <amphi/message.hpp>
#include <amphi/time.hpp>

#include <string>
#include <vector>

namespace amphi {

namespace detail {
class MonitorRun;
}

/// An event that an agent passed to Agent::announce.
template <class Event>
struct Announced {
  Event event;    ///< The event itself.
  Address from;   ///< The agent that announced it.
  Duration time;  ///< What Agent::now returned for that agent at that moment.
};

/// What a monitor sees of a run. A monitor is a function, given to App::monitor, that examines the events which
/// the agents announced.
///
/// ```cpp
/// app.monitor("one leader", [](amphi::Monitor& monitor) {
///   std::set<int> terms;
///   for (const auto& [elected, who, when] : monitor.events<Elected>())
///     monitor.expect(terms.insert(elected.term).second, "two leaders in term {}", elected.term);
/// });
/// ```
///
/// `sim` and `run` call the function once, when the run has ended, with the events in order of time. `check`
/// calls it after each execution, once for each order of the events that causality allows, up to a limit. The
/// mode `agent` does not call it.
class Monitor {
 public:
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// Returns the announced events of these types, in order. With several types, each event is a `std::variant`.
  /// Events are ordered against each other only within one call, so ask for all types at once.
  template <class... Events>
  std::vector<Announced<detail::OneOf<Events...>>> events() {
    using Event = detail::OneOf<Events...>;
    std::vector<Announced<Event>> all;
    for (const detail::Packet* packet : packets(detail::types_of<Events...>())) {
      all.push_back({detail::decode_one_of<Event, Events...>(*packet), packet->from, Duration(packet->time)});
    }
    return all;
  }

  /// Fails the run as a violation, with the formatted message, unless `ok` is true.
  template <class... Args>
  void expect(bool ok, fmt::format_string<Args...> format, Args&&... args) {
    if (!ok) violate(fmt::vformat(detail::format_text(format), fmt::make_format_args(args...)));
  }

  /// Opens an obligation, which says that `what` must happen later. One that stays open is a violation if the
  /// run is complete(). Otherwise it is only listed in Report::suspected.
  void oblige(const std::string& what);
  /// Closes the obligation that was opened with the same text, if there is one.
  void fulfil(const std::string& what);

  /// Returns whether the run ended by itself, and was not cut short by a bound such as `--until`.
  bool complete() const;

 private:
  friend detail::MonitorRun;

  explicit Monitor(detail::MonitorRun& run) : run_(run) {}

  std::vector<const detail::Packet*> packets(detail::MessageTypes types);
  [[noreturn]] static void violate(const std::string& what);

  detail::MonitorRun& run_;
};

}  // namespace amphi
