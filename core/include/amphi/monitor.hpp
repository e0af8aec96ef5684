// Properties that span agents. A monitor is a function over the events that agents `announce`:
//
//   app.monitor("one leader", [](amphi::Monitor& monitor) {
//     std::set<int> terms;
//     for (const auto& [elected, who, when] : monitor.events<Elected>())
//       monitor.expect(terms.insert(elected.term).second, "two leaders in term {}", elected.term);
//   });
#pragma once

#include <amphi/message.hpp>
#include <amphi/time.hpp>

#include <string>
#include <vector>

namespace amphi {

namespace detail {
class MonitorRun;
}

template <class Event>
struct Announced {
  Event event;
  Address from;
  Duration time;
};

/// Its function is called when a run has ended; under `check`, once for each order that causality allows.
class Monitor {
 public:
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  /// The announced events of these types, in order. With several types, each event is a variant.
  template <class... Events>
  std::vector<Announced<detail::OneOf<Events...>>> events() {
    using Event = detail::OneOf<Events...>;
    std::vector<Announced<Event>> all;
    for (const detail::Packet* packet : packets(detail::types_of<Events...>())) {
      all.push_back({detail::decode_one_of<Event, Events...>(*packet), packet->from, Duration(packet->time)});
    }
    return all;
  }

  template <class... Args>
  void expect(bool ok, fmt::format_string<Args...> format, Args&&... args) {
    if (!ok) violate(fmt::vformat(format, fmt::make_format_args(args...)));
  }

  /// Opens an obligation. One that stays open is a violation if the run ended by itself, and is reported as
  /// suspected if a bound cut the run short.
  void oblige(const std::string& what);
  void fulfil(const std::string& what);

  /// Whether the run ended by itself, with nothing left to do.
  bool complete() const;

 private:
  friend detail::MonitorRun;

  explicit Monitor(detail::MonitorRun& run) : run_(run) {}

  std::vector<const detail::Packet*> packets(detail::MessageTypes types);
  [[noreturn]] static void violate(const std::string& what);

  detail::MonitorRun& run_;
};

}  // namespace amphi
