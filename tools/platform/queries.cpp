// Formats the answers of `amphi platform info` and `amphi platform routes`.
#include "tools/platform/queries.hpp"

#include <fmt/format.h>

#include "core/deployment/request.hpp"
#include "core/support/text.hpp"

namespace amphi::tools {

using detail::csv_cell;

std::pair<sim::HostId, sim::HostId> routed_pair(const sim::Platform& platform, const detail::CsvTable& table,
                                                const detail::CsvTable::Row& row, std::size_t first,
                                                sim::Route& route) {
  const auto host_in = [&](const std::string& name) {
    const std::optional<sim::HostId> host = platform.find_host(name);
    if (!host)
      table.place(row).fail(
          fmt::format("the platform has no host {}{}", detail::in_quotes(name), suggest_host(name, platform)));
    return *host;
  };
  const std::pair hosts{host_in(row.cells[first]), host_in(row.cells[first + 1])};
  try {
    platform.route(hosts.first, hosts.second, route);
  } catch (const InputError& error) {
    table.place(row).fail(error.what());
  }
  return hosts;
}

std::string platform_info(const sim::Platform& platform, bool as_json) {
  std::uint64_t cores = 0;
  double speed = 0;
  for (sim::HostId host = 0; host < platform.host_count(); ++host) {
    const sim::Machine& machine = platform.machine(host);
    cores += static_cast<std::uint64_t>(machine.cores);
    speed += machine.cores * machine.speed;
  }
  const sim::LinkId links = platform.link_count() - 1;  // Without the loopback that every platform is given.
  if (as_json)
    return fmt::format(R"({{"hosts": {}, "cores": {}, "speed": {:.12g}, "links": {}}})"
                       "\n",
                       platform.host_count(), cores, speed, links);
  return fmt::format("hosts  {}\ncores  {}\nspeed  {:.6g} flop/s\nlinks  {}\n", platform.host_count(), cores,
                     speed, links);
}

std::string platform_routes(const sim::Platform& platform, const detail::TextFile& pairs,
                            detail::Inputs& inputs) {
  const detail::CsvTable table(pairs, {.columns = {"src", "dst"}}, inputs);
  std::string out = "src,dst,latency,bandwidth,links\n";
  sim::Route route;
  for (const detail::CsvTable::Row& row : table.rows()) {
    routed_pair(platform, table, row, 0, route);
    double latency = route.distance_latency;
    double bandwidth = std::numeric_limits<double>::infinity();
    std::string links;
    for (const sim::Hop& hop : route.hops) {
      latency += hop.latency;
      bandwidth = std::min(bandwidth, hop.bandwidth);
      links += (links.empty() ? "" : "|") + platform.link_name(hop.link);
    }
    out += fmt::format("{},{},{:.12g},{:.12g},{}\n", csv_cell(row.cells[0]), csv_cell(row.cells[1]), latency,
                       bandwidth, csv_cell(links));
  }
  return out;
}

}  // namespace amphi::tools
