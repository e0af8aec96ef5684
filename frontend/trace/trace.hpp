// A trace file while it is written. It joins arrivals to their sends, keeps time from running backwards, and
// passes on only what was selected. Its memory grows with the agents and the unread messages, and not with the
// length of the run.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "core/support/output_file.hpp"
#include "frontend/trace/selection.hpp"

namespace amphi::detail {

class Trace {
 public:
  /// Throws InputError for a selection that can match nothing, and std::system_error.
  Trace(const std::string& path, const TraceHeading& heading, Deployment deployment);

  void add(TraceEvent event);

  bool has_all_agents() const { return selection_.has_all_agents(); }
  /// Whether a message that is sent at this moment is written.
  bool records_message(Address sender, Address receiver) const {
    return window_ == Window::open && selection_.has_message(sender, receiver);
  }

  /// These two make a gauge. A link's is in bytes a second, and a CPU's in busy cores.
  TraceId add_link(std::string name, double capacity);
  TraceId add_cpu(HostId host, double capacity);
  /// If only some agents are chosen, only the links that this has named are written.
  void add_route(HostId from, HostId to, std::span<const TraceId> links);
  void set_level(double time, TraceId gauge, double value);
  /// For modes that have no model of CPUs and links: makes gauges of the agents that compute on each host, and
  /// of the bytes in flight between hosts.
  void estimate_use() { estimates_use_ = true; }

  /// Takes all steps in their order, once their events have been added.
  void add_step(Address agent, TracedStep step);

  /// Makes the file whole, once. If any of it could not be written, discards it and throws std::system_error.
  /// Throws InputError if the run has ended before the window.
  void finish(const Report& report);

 private:
  enum class Window : std::uint8_t { ahead, open, closed };

  struct AgentRow {
    Address address;
    HostId host = 0;
    std::string name;  ///< Of a spawned agent that has begun.
    std::optional<TracedAgent> declared;
    std::optional<TracedState> state;
    std::string category;
    std::optional<Activity> written;
    bool has_changed = false;
  };

  struct GaugeLevel {
    Gauge gauge;
    HostId host = 0;  ///< Of a CPU.
    bool is_chosen = false;
    bool is_declared = false;
    double value = 0;
    double written = 0;
  };

  /// A message from before the window is written only if it arrives after the opening. Until then it might be
  /// one of the many that a long run has lost.
  struct EarlySend {
    double time = 0;
    Address sender;
    std::string fields;
  };

  struct UnreadMessage {
    TracedMessage message;
    bool is_written = false;
    bool has_arrived = false;
    std::optional<TraceId> traffic;  ///< The gauge that counts it.
    std::unique_ptr<EarlySend> early;
  };

  void advance(double time);
  void open_window();
  void close_window(double time);
  void write_changes();
  std::vector<AgentRow*> rows_in_order();

  TraceId host_id(HostId host);
  AgentRow& row_of(Address agent);
  std::string name_of_row(const AgentRow& row) const;
  TracedAgent declared(AgentRow& row);
  bool is_recorded(const AgentRow& row) const { return window_ == Window::open && selection_.has(row.address); }
  void begin(AgentRow& row, std::string name);
  void change_state(TraceEvent event);
  void set_state(AgentRow& row, Activity activity, std::string detail);
  void note_change(AgentRow& row);
  void mark(AgentRow& row, const TraceEvent& event);

  void send(AgentRow& sender, TraceEvent event);
  void write_send(double time, AgentRow& sender, UnreadMessage& unread, std::string_view fields);
  void arrive(Address receiver, const MessageKey& key);
  void write_early_send(UnreadMessage& unread, AgentRow& receiver);
  void read(const MessageKey& key);

  // These are in gauges.cpp.
  TraceId add_gauge(GaugeLevel level);
  std::optional<TraceId> traffic_gauge(HostId from, Address receiver);
  TraceId busy_gauge(HostId host);
  const Gauge& declared(GaugeLevel& level);
  void change_level(TraceId gauge, double change);
  void write_level(GaugeLevel& level, double value);

  Deployment deployment_;  ///< A copy, since the file is finished after the mode has returned.
  TraceSelection selection_;
  bool counts_steps_;
  bool estimates_use_ = false;
  OutputFile file_;
  std::unique_ptr<TraceWriter> writer_;

  double now_ = 0;
  Window window_ = Window::ahead;
  double end_ = 0;  ///< When the window closed, or the last arrival that was written after that.

  // How many the writer has met.
  TraceId agents_ = 0;
  TraceId gauges_ = 0;
  TraceId messages_ = 0;

  std::uint64_t sends_ = 0;  ///< Written or not.
  std::uint64_t steps_ = 0;
  std::set<double> steps_of_messages_;  ///< Those at which a message that was written leaves or arrives.

  std::unordered_map<HostId, TraceId> hosts_;
  std::unordered_map<Address, AgentRow> rows_;
  std::vector<GaugeLevel> levels_;
  std::unordered_map<MessageKey, UnreadMessage, MessageKey::Hash> unread_;
  // The gauges that `estimate_use` asks for.
  std::map<HostId, TraceId> busy_gauges_;
  std::map<std::pair<HostId, HostId>, TraceId> traffic_gauges_;

  // What has changed at the time `now_`. Only the last change is written, since the others took no time.
  std::vector<AgentRow*> changed_rows_;
  std::vector<TraceId> changed_levels_;
};

/// Empty for an address that leads nowhere.
std::optional<HostId> host_of(Address address, const Deployment& deployment);

}  // namespace amphi::detail
