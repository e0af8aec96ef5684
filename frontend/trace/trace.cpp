// Turns the events of a run into the states, messages and gauge levels that a trace writer takes.
#include "frontend/trace/trace.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/trace/formats/formats.hpp"

namespace amphi::detail {

Trace::Trace(const std::string& path, const TraceHeading& heading, Deployment deployment)
    : deployment_(std::move(deployment)), counts_steps_(heading.counts_steps), file_(path) {
  writer_ = trace_format_of(path)(file_, heading);
  for (AgentId agent = 0; agent < deployment_.size(); ++agent) {
    const Identity identity = deployment_.identity(agent);
    row_of(identity.address,
           fmt::format("{}[{}]", deployment_.program().roles[identity.spec->role].name, identity.rank));
  }
}

void Trace::add(TraceEvent event) {
  advance(event.time);
  AgentRow& row = row_of(event.agent, event.name);
  switch (event.kind) {
    case TraceEvent::Kind::begin:
      row.category.clear();
      set_state(row, Activity::running, {});
      break;
    case TraceEvent::Kind::state:
      if (row.state.activity < Activity::returned) set_state(row, event.activity, std::move(event.text));
      break;
    case TraceEvent::Kind::category: row.category = std::move(event.name); break;
    case TraceEvent::Kind::send: send(row, std::move(event)); break;
    case TraceEvent::Kind::arrive: arrive(row, event.message); break;
    case TraceEvent::Kind::read: read(event.message); break;
    case TraceEvent::Kind::mark:
      writer_->mark(now_, row.agent, event.mark, event.text);
      if (event.mark == MarkKind::failure) set_state(row, Activity::failed, {});
      break;
  }
}

void Trace::advance(double time) {
  if (time <= now_) return;
  write_changes();
  now_ = time;
}

void Trace::write_changes() {
  for (const TraceId id : changed_rows_) {
    AgentRow& row = rows_[id];
    const bool goes_on = row.written == row.state.activity &&
                         (row.written == Activity::idle || row.written == Activity::running);
    if (!goes_on) writer_->state(now_, row.agent, row.state, !row.written);
    row.written = row.state.activity;
    row.has_changed = false;
  }
  for (const TraceId id : changed_levels_) {
    GaugeLevel& level = levels_[id];
    if (std::exchange(level.written, level.value) != level.value)
      writer_->level(now_, level.gauge, level.value);
  }
  changed_rows_.clear();
  changed_levels_.clear();
}

TraceId Trace::host_id(HostId host) {
  const auto [entry, is_new] = hosts_.try_emplace(host, hosts_.size());
  if (is_new) writer_->host(now_, entry->second, deployment_.hosts().host_name(host));
  return entry->second;
}

Trace::AgentRow& Trace::row_of(Address agent, std::string_view name) {
  const auto [entry, is_new] = agents_.try_emplace(agent, rows_.size());
  if (is_new) {
    const HostId host = deployment_.identity(Addressing::ancestor(agent)).host;
    rows_.push_back({.agent = {entry->second, host_id(host)}, .host = host});
    writer_->agent(now_, rows_.back().agent, name);
  }
  return rows_[entry->second];
}

void Trace::set_state(AgentRow& row, Activity activity, std::string detail) {
  const bool computes = activity == Activity::computing;
  if (estimates_use_ && computes != (row.state.activity == Activity::computing))
    change_level(busy_gauge(row.host), computes ? 1 : -1);
  row.state = {activity, std::move(detail), computes ? row.category : ""};
  if (!std::exchange(row.has_changed, true)) changed_rows_.push_back(row.agent.id);
}

void Trace::send(AgentRow& sender, TraceEvent event) {
  UnreadMessage& unread = unread_[event.message];
  unread = {{messages_++, event.message.kind, sender.agent, event.bytes, std::move(event.name), sender.category,
             event.receiver}};
  writer_->sent(now_, unread.message, event.text);
  if (estimates_use_) unread.traffic = traffic_gauge(sender.host, event.receiver);
  if (unread.traffic) change_level(*unread.traffic, static_cast<double>(event.bytes));
}

/// The send is missing if its process died before it could tell of it.
void Trace::arrive(const AgentRow& receiver, const MessageKey& key) {
  const auto found = unread_.find(key);
  if (found == unread_.end() || std::exchange(found->second.has_arrived, true)) return;
  const UnreadMessage& unread = found->second;
  writer_->arrived(now_, unread.message, receiver.agent);
  if (unread.traffic) change_level(*unread.traffic, -static_cast<double>(unread.message.bytes));
}

void Trace::read(const MessageKey& key) {
  if (const auto unread = unread_.extract(key)) writer_->read(now_, unread.mapped().message);
}

TraceId Trace::add_gauge(Gauge gauge) {
  gauge.id = levels_.size();
  if (!std::isfinite(gauge.capacity)) gauge.capacity = 0;
  writer_->gauge(now_, gauge);
  return levels_.emplace_back(GaugeLevel{std::move(gauge)}).gauge.id;
}

TraceId Trace::add_link(std::string name, double capacity) {
  return add_gauge({.kind = Gauge::Kind::link, .name = std::move(name), .unit = "B/s", .capacity = capacity});
}

TraceId Trace::add_cpu(HostId host, double capacity) {
  return add_gauge({.name = deployment_.hosts().host_name(host),
                    .unit = "cores",
                    .capacity = capacity,
                    .host = host_id(host)});
}

TraceId Trace::busy_gauge(HostId host) {
  const auto [entry, is_new] = busy_gauges_.try_emplace(host);
  if (is_new) entry->second = add_cpu(host, 0);
  return entry->second;
}

std::optional<TraceId> Trace::traffic_gauge(HostId from, Address receiver) {
  const Hosts& hosts = deployment_.hosts();
  const std::optional<HostId> to = host_of(receiver, deployment_);
  if (!to || *to == from) return std::nullopt;
  const auto [entry, is_new] = traffic_gauges_.try_emplace({from, *to});
  if (is_new) {
    entry->second = add_gauge({.kind = Gauge::Kind::traffic,
                               .name = fmt::format("{} to {}", hosts.host_name(from), hosts.host_name(*to)),
                               .unit = "B in flight"});
  }
  return entry->second;
}

void Trace::add_route(HostId from, HostId to, std::span<const TraceId> links) {
  const TraceId start = host_id(from);
  writer_->route(start, host_id(to), links);
}

void Trace::set_level(double time, TraceId gauge, double value) {
  advance(time);
  if (!std::isfinite(value)) return;
  levels_[gauge].value = value;
  changed_levels_.push_back(gauge);
}

void Trace::change_level(TraceId gauge, double change) {
  set_level(now_, gauge, levels_[gauge].value + change);
}

void Trace::add_step(Address agent, TracedStep step) {
  step.agent = row_of(agent).agent.id;
  writer_->step(step);
}

void Trace::finish(const Report& report) {
  if (!file_.is_open()) return;
  write_changes();
  now_ = counts_steps_ ? now_ + 1 : std::max(now_, report.time.count());
  std::map<TraceId, const UnreadMessage*> lost;
  for (const auto& [key, unread] : unread_) {
    if (!unread.has_arrived) lost[unread.message.id] = &unread;
  }
  for (const auto& [id, unread] : lost)
    writer_->never_arrived(now_, unread->message, deployment_.name_of(unread->message.receiver));
  for (const AgentRow& row : rows_) {
    if (row.written) writer_->last_state_ends(now_, row.agent);
  }
  writer_->finish(now_, report);
  file_.close();
}

std::optional<HostId> host_of(Address address, const Deployment& deployment) {
  if (Addressing::is_well_known(address)) {
    if (Addressing::host(address) < deployment.hosts().host_count()) return Addressing::host(address);
  } else if (Addressing::ancestor(address) < deployment.size()) {
    return deployment.identity(Addressing::ancestor(address)).host;
  }
  return std::nullopt;
}

}  // namespace amphi::detail
