// A log of transfers, and the clusters and sites that it puts its hosts in.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/support/console.hpp"
#include "core/support/time/time_columns.hpp"

namespace amphi::tools {

struct TransferLog {
  struct Entry {
    double start;  ///< Since the log's first transfer, and after the overhead.
    double end;
    double bytes;
    std::uint32_t from;
    std::uint32_t to;

    double duration() const { return end - start; }
  };
  /// A host in its cluster, or a cluster in its site.
  struct Member {
    std::string name;
    std::uint32_t group;
  };

  std::vector<Entry> entries;
  std::vector<Member> hosts;  ///< In order of first mention.
  std::vector<Member> clusters;
  std::vector<std::string> sites;

  std::uint32_t cluster_of(std::uint32_t host) const { return hosts[host].group; }
  std::uint32_t site_of(std::uint32_t host) const { return clusters[cluster_of(host)].group; }
};

struct LogOptions {
  double overhead = 0;  ///< Is taken off the front of each transfer.
  detail::TimeOptions times;
  std::optional<detail::DecimalMark> decimal_mark;
};

/// Sites stand in for clusters where the log names only those, and the other way round. Where it names neither,
/// each host is a cluster of its own in one site.
TransferLog read_log(const detail::TextFile& file, const LogOptions& options, detail::Inputs& inputs,
                     detail::Console& console);

}  // namespace amphi::tools
