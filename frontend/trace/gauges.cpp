// The part of Trace that follows the use of CPUs and links. A gauge is declared when it is first written.
#include <cmath>

#include "frontend/trace/trace.hpp"

namespace amphi::detail {

TraceId Trace::add_gauge(GaugeLevel level) {
  if (!std::isfinite(level.gauge.capacity)) level.gauge.capacity = 0;
  levels_.push_back(std::move(level));
  return levels_.size() - 1;
}

TraceId Trace::add_link(std::string name, double capacity) {
  return add_gauge(
      {.gauge = {.kind = Gauge::Kind::link, .name = std::move(name), .unit = "B/s", .capacity = capacity},
       .is_chosen = selection_.has_all_agents()});
}

TraceId Trace::add_cpu(HostId host, double capacity) {
  return add_gauge(
      {.gauge = {.name = deployment_.hosts().host_name(host), .unit = "cores", .capacity = capacity},
       .host = host,
       .is_chosen = selection_.has_host(host)});
}

TraceId Trace::busy_gauge(HostId host) {
  const auto [entry, is_new] = busy_gauges_.try_emplace(host);
  if (is_new) entry->second = add_cpu(host, 0);
  return entry->second;
}

std::optional<TraceId> Trace::traffic_gauge(HostId from, Address receiver) {
  const Hosts& hosts = deployment_.hosts();
  const std::optional<HostId> to = host_of(receiver, deployment_);
  if (!to || *to == from || (!selection_.has_host(from) && !selection_.has_host(*to))) return std::nullopt;
  const auto [entry, is_new] = traffic_gauges_.try_emplace({from, *to});
  if (is_new) {
    entry->second =
        add_gauge({.gauge = {.kind = Gauge::Kind::traffic,
                             .name = fmt::format("{} to {}", hosts.host_name(from), hosts.host_name(*to)),
                             .unit = "B in flight"},
                   .is_chosen = true});
  }
  return entry->second;
}

const Gauge& Trace::declared(GaugeLevel& level) {
  if (!std::exchange(level.is_declared, true)) {
    level.gauge.id = gauges_++;
    if (level.gauge.kind == Gauge::Kind::cpu) level.gauge.host = host_id(level.host);
    writer_->gauge(now_, level.gauge);
  }
  return level.gauge;
}

void Trace::add_route(HostId from, HostId to, std::span<const TraceId> links) {
  std::vector<TraceId> gauges;
  gauges.reserve(links.size());
  for (const TraceId link : links) {
    if (!std::exchange(levels_[link].is_chosen, true)) changed_levels_.push_back(link);
    gauges.push_back(declared(levels_[link]).id);
  }
  if (from == to) return;
  const TraceId start = host_id(from);
  writer_->route(start, host_id(to), gauges);
}

void Trace::set_level(double time, TraceId gauge, double value) {
  advance(time);
  if (!std::isfinite(value)) return;
  levels_[gauge].value = value;
  if (window_ == Window::open && levels_[gauge].is_chosen) changed_levels_.push_back(gauge);
}

void Trace::change_level(TraceId gauge, double change) {
  set_level(now_, gauge, levels_[gauge].value + change);
}

void Trace::write_level(GaugeLevel& level, double value) {
  if (std::exchange(level.written, value) != value) writer_->level(now_, declared(level), value);
}

}  // namespace amphi::detail
