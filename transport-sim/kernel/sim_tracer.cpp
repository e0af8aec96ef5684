// Tells the trace of links, CPUs and routes as they are first used.
#include "transport-sim/kernel/sim_tracer.hpp"

#include <unordered_set>

#include "frontend/trace/trace.hpp"
#include "transport-sim/containers/pair_key.hpp"

namespace amphi::sim {
namespace {

using detail::TraceEvent;
using detail::TraceId;

class SimTracer final : public detail::Tracer {
 public:
  SimTracer(Simulation& simulation, detail::Trace& trace)
      : platform_(simulation.platform()), deployment_(simulation.context().deployment), trace_(trace) {
    simulation.network().watch_links([this](double time, LinkId link, double bytes_per_second) {
      trace_.set_level(time, link_gauge(link, 0), bytes_per_second);
    });
    simulation.devices().cpus.watch([this](double time, HostId host, double busy_cores) {
      trace_.set_level(time, cpu_gauge(host), busy_cores);
    });
    if (platform_.host_count() > max_hosts_drawn_whole || !trace_.has_all_agents()) return;
    for (HostId from = 0; from < platform_.host_count(); ++from) {
      for (HostId to = from + 1; to < platform_.host_count(); ++to) add_routes(from, to, true);
    }
  }

 private:
  /// A larger platform is traced only where messages go.
  static constexpr HostId max_hosts_drawn_whole = 64;
  static constexpr std::size_t max_routes = 1 << 16;

  void add(TraceEvent event) override {
    const bool is_send = event.kind == TraceEvent::Kind::send;
    const Address sender = event.agent;
    const Address receiver = event.receiver;
    trace_.add(std::move(event));
    if (const std::optional<HostId> to = is_send ? host_of(receiver, deployment_) : std::nullopt)
      add_routes(*host_of(sender, deployment_), *to, trace_.records_message(sender, receiver));
  }

  /// Both ways, since acknowledgements load the way back. A route that is not recorded still tells the
  /// capacities of its links.
  void add_routes(HostId one, HostId other, bool is_recorded) {
    for (const auto& [from, to] : {std::pair(one, other), std::pair(other, one)}) {
      const PairKey pair = key_of(from, to);
      if (routes_.contains(pair) || !platform_.find_route(from, to, route_)) continue;
      std::vector<TraceId> links;
      links.reserve(route_.hops.size());
      for (const Hop& hop : route_.hops) links.push_back(link_gauge(hop.link, hop.bandwidth));
      if (!is_recorded || routes_.size() == max_routes) continue;
      routes_.insert(pair);
      trace_.add_route(from, to, links);
    }
  }

  TraceId link_gauge(LinkId link, double bandwidth) {
    const auto [entry, is_new] = links_.try_emplace(link);
    if (is_new) entry->second = trace_.add_link(platform_.link_name(link), bandwidth);
    return entry->second;
  }

  TraceId cpu_gauge(HostId host) {
    const auto [entry, is_new] = cpus_.try_emplace(host);
    if (is_new) entry->second = trace_.add_cpu(host, platform_.machine(host).cores);
    return entry->second;
  }

  const Platform& platform_;
  const detail::Deployment& deployment_;
  detail::Trace& trace_;
  std::unordered_map<LinkId, TraceId> links_;
  std::unordered_map<HostId, TraceId> cpus_;
  std::unordered_set<PairKey> routes_;
  Route route_;
};

}  // namespace

std::unique_ptr<detail::Tracer> make_tracer(Simulation& simulation, detail::Trace& trace) {
  return std::make_unique<SimTracer>(simulation, trace);
}

}  // namespace amphi::sim
