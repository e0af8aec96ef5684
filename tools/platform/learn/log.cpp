// Reads a log of transfers from CSV, and numbers its hosts, clusters and sites.
#include "tools/platform/learn/log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "core/support/csv.hpp"
#include "core/support/text.hpp"
#include "tools/platform/common/limits.hpp"
#include "tools/platform/learn/progress.hpp"

namespace amphi::tools {
namespace {

using detail::CsvTable;
using detail::in_quotes;
using Indices = std::unordered_map<std::string, std::uint32_t>;

class LogReader {
 public:
  LogReader(const detail::TextFile& file, const LogOptions& options, detail::Inputs& inputs)
      : options_(options),
        table_(file,
               {.columns = {"start", "src", "dst"},
                .optional = {"bytes", "end", "src_site", "dst_site", "src_cluster", "dst_cluster", "duration"},
                .numeric = {"start", "end", "duration", "bytes"},
                .timed = {"start", "end", "duration"},
                .decimal_mark = options.decimal_mark},
               inputs),
        file_{file.name} {
    for (const std::size_t column : {end_column, bytes_column}) {
      if (table_.has_column(column) || (column == end_column && table_.has_column(duration_column))) continue;
      file_.fail(fmt::format("no column is named {}; the header needs start,end,src,dst,bytes",
                             table_.column_name(column)));
    }
    for (const std::size_t source : {site_column, cluster_column}) {
      if (table_.has_column(source) == table_.has_column(source + 1)) continue;
      file_.fail(fmt::format("the header needs both {} and {}, or neither", table_.column_name(source),
                             table_.column_name(source + 1)));
    }
  }

  TransferLog read(detail::Inputs& inputs, detail::Console& console) && {
    const std::vector<detail::Interval> intervals =
        read_intervals(table_, {start_column, end_column, duration_column}, options_.times, inputs);
    for (std::size_t row = 0; row < intervals.size(); ++row) {
      show_progress(console, "reading the log", row, intervals.size());
      read_row(table_.rows()[row], intervals[row]);
    }
    if (log_.entries.empty()) {
      file_.fail("no row has two different hosts, some bytes, and a duration above the overhead");
    }
    if (left_out_ > 0) {
      inputs.warn(
          first_left_out_,
          fmt::format("rows like this one, which stay on one host, have no bytes or end, or last no longer "
                      "than the overhead, are left out: {} of {}",
                      left_out_, table_.rows().size()));
    }
    return std::move(log_);
  }

 private:
  static constexpr std::size_t start_column = 0;
  static constexpr std::size_t bytes_column = 3;
  static constexpr std::size_t end_column = 4;
  static constexpr std::size_t duration_column = 9;
  // The sender's. The receiver's is the next.
  static constexpr std::size_t host_column = 1;
  static constexpr std::size_t site_column = 5;
  static constexpr std::size_t cluster_column = 7;

  void read_row(const CsvTable::Row& row, const detail::Interval& interval) {
    const auto [start, end] = interval;
    const double bytes =
        row.cells[bytes_column].empty() ? 0 : table_.quantity(row, bytes_column, detail::Dimension::bytes);
    const TransferLog::Entry entry{start + options_.overhead, end.value_or(start), bytes, host(row, 0),
                                   host(row, 1)};
    if (entry.end < start) table_.place(row).fail("this transfer ends before it starts");
    if (entry.bytes > limits::max_ballast_bytes)
      table_.place(row).fail(fmt::format("a transfer has at most {:g} bytes", limits::max_ballast_bytes));
    constexpr double instant = 1e-12;
    if (entry.from != entry.to && entry.bytes >= 1 && entry.duration() > instant) {
      log_.entries.push_back(entry);
      count_pair(row, entry);
    } else if (left_out_++ == 0) {
      first_left_out_ = table_.place(row);
    }
  }

  void count_pair(const CsvTable::Row& row, const TransferLog::Entry& entry) {
    pairs_.insert(std::uint64_t{log_.cluster_of(entry.from)} << 32 | log_.cluster_of(entry.to));
    if (pairs_.size() > limits::max_logged_pairs) {
      table_.place(row).fail(
          fmt::format("a log has at most {} pairs of clusters; group its hosts with the columns src_cluster "
                      "and dst_cluster",
                      limits::max_logged_pairs));
    }
  }

  /// `side` is 0 for the sender and 1 for the receiver.
  std::uint32_t host(const CsvTable::Row& row, std::size_t side) {
    const std::string& host_name = name(row, host_column + side);
    std::string site_name = name(row, site_column + side);
    std::string cluster_name = name(row, cluster_column + side);
    if (cluster_name.empty()) cluster_name = site_name.empty() ? host_name : site_name;
    const bool has_groups = table_.has_column(site_column) || table_.has_column(cluster_column);
    if (site_name.empty()) site_name = has_groups ? cluster_name : "all";

    const std::uint32_t site = sites_.try_emplace(site_name, log_.sites.size()).first->second;
    if (site == log_.sites.size()) log_.sites.push_back(site_name);
    clusters_.resize(log_.sites.size());

    const std::uint32_t cluster = clusters_[site].try_emplace(cluster_name, log_.clusters.size()).first->second;
    if (cluster == log_.clusters.size()) log_.clusters.push_back({cluster_name, site});

    const std::uint32_t host = hosts_.try_emplace(host_name, log_.hosts.size()).first->second;
    if (host == log_.hosts.size()) log_.hosts.push_back({host_name, cluster});
    if (log_.hosts.size() > limits::max_logged_hosts)
      table_.place(row).fail(fmt::format("a log has at most {} hosts", limits::max_logged_hosts));
    if (log_.cluster_of(host) != cluster) {
      table_.place(row).fail(fmt::format("host {} is in {} here, and in {} in an earlier row",
                                         in_quotes(host_name), describe(cluster),
                                         describe(log_.cluster_of(host))));
    }
    return host;
  }

  const std::string& name(const CsvTable::Row& row, std::size_t column) const {
    const std::string& text = row.cells[column];
    const auto fail = [&](const std::string& cause) {
      table_.place(row).fail(fmt::format("{} {} {}", table_.column_name(column), in_quotes(text), cause));
    };
    if (text.size() > limits::max_logged_name_bytes)
      fail(fmt::format("is over the limit of {} bytes", limits::max_logged_name_bytes));
    if (std::ranges::any_of(text, [](unsigned char c) { return c < ' '; })) fail("has a control character");
    return text;
  }

  std::string describe(std::uint32_t cluster) const {
    const auto& [name, site] = log_.clusters[cluster];
    return in_quotes(name) + (name == log_.sites[site] ? "" : " of " + in_quotes(log_.sites[site]));
  }

  const LogOptions& options_;
  CsvTable table_;
  detail::Place file_;

  TransferLog log_;
  Indices sites_;
  std::vector<Indices> clusters_;  ///< By site.
  Indices hosts_;
  std::unordered_set<std::uint64_t> pairs_;
  std::size_t left_out_ = 0;
  detail::Place first_left_out_;
};

}  // namespace

TransferLog read_log(const detail::TextFile& file, const LogOptions& options, detail::Inputs& inputs,
                     detail::Console& console) {
  if (std::cmp_greater(std::ranges::count(file.text, '\n'), limits::max_log_lines))
    detail::Place{file.name}.fail(
        fmt::format("a log has at most {} lines; learn from a part of it", limits::max_log_lines));
  return LogReader(file, options, inputs).read(inputs, console);
}

}  // namespace amphi::tools
