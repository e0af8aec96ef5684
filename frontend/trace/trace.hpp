// A trace file while it is written. It joins arrivals to their sends and keeps time from running backwards. Its
// memory grows with the agents and the unread messages, and not with the length of the run.
#pragma once

#include <map>
#include <unordered_map>

#include "core/deployment/deployment.hpp"
#include "core/support/output_file.hpp"
#include "frontend/trace/formats/writer.hpp"

namespace amphi::detail {

class Trace {
 public:
  /// Throws std::system_error.
  Trace(const std::string& path, const TraceHeading& heading, Deployment deployment);

  void add(TraceEvent event);

  /// These two declare a gauge. A link's is in bytes a second, and a CPU's in busy cores.
  TraceId add_link(std::string name, double capacity);
  TraceId add_cpu(HostId host, double capacity);
  void add_route(HostId from, HostId to, std::span<const TraceId> links);
  void set_level(double time, TraceId gauge, double value);
  /// For modes that have no model of CPUs and links: makes gauges of the agents that compute on each host, and
  /// of the bytes in flight between hosts.
  void estimate_use() { estimates_use_ = true; }

  void add_step(Address agent, TracedStep step);

  /// Makes the file whole, once. If any of it could not be written, discards it and throws std::system_error.
  void finish(const Report& report);

 private:
  struct AgentRow {
    TracedAgent agent;
    HostId host = 0;
    TracedState state;
    std::string category;
    std::optional<Activity> written;
    bool has_changed = false;
  };

  struct GaugeLevel {
    Gauge gauge;
    double value = 0;
    double written = 0;
  };

  struct UnreadMessage {
    TracedMessage message;
    bool has_arrived = false;
    std::optional<TraceId> traffic;  ///< The gauge that counts it.
  };

  void advance(double time);
  void write_changes();
  TraceId host_id(HostId host);
  AgentRow& row_of(Address agent, std::string_view name = {});
  TraceId add_gauge(Gauge gauge);
  void change_level(TraceId gauge, double change);

  void set_state(AgentRow& row, Activity activity, std::string detail);
  void send(AgentRow& sender, TraceEvent event);
  void arrive(const AgentRow& receiver, const MessageKey& key);
  void read(const MessageKey& key);
  std::optional<TraceId> traffic_gauge(HostId from, Address receiver);
  TraceId busy_gauge(HostId host);

  Deployment deployment_;  ///< A copy, since the file is finished after the mode has returned.
  bool counts_steps_;
  bool estimates_use_ = false;
  OutputFile file_;
  std::unique_ptr<TraceWriter> writer_;

  double now_ = 0;
  TraceId messages_ = 0;
  std::unordered_map<HostId, TraceId> hosts_;
  std::unordered_map<Address, TraceId> agents_;
  std::vector<AgentRow> rows_;
  std::vector<GaugeLevel> levels_;
  std::unordered_map<MessageKey, UnreadMessage, MessageKey::Hash> unread_;
  // The gauges that `estimate_use` asks for.
  std::map<HostId, TraceId> busy_gauges_;
  std::map<std::pair<HostId, HostId>, TraceId> traffic_gauges_;

  // What has changed at the time `now_`. Only the last change is written, since the others took no time.
  std::vector<TraceId> changed_rows_;
  std::vector<TraceId> changed_levels_;
};

/// Empty for an address that leads nowhere.
std::optional<HostId> host_of(Address address, const Deployment& deployment);

}  // namespace amphi::detail
