// `amphi transfers`, which times a table of transfers on a simulated network, with no agents.
#include <cmath>
#include <numeric>

#include "core/deployment/deployment.hpp"
#include "core/support/limits.hpp"
#include "tools/platform/queries.hpp"
#include "transport-sim/network/models/model_choice.hpp"
#include "transport-sim/network/profile_player.hpp"

namespace amphi::tools {
namespace {

using sim::Network;

constexpr std::size_t end_column = 4;

struct Row {
  double logged_start;
  std::optional<double> logged_end;
  double start;  ///< After the overhead.
  double bytes;
  sim::HostId from;
  sim::HostId to;
  std::optional<double> end;  ///< Empty if the transfer failed.
};

/// Each row is a connection of its own, between two agents that exist for it alone. They are numbered in order
/// of time, since the network keeps the connections of neighbouring agents together.
class TransferRun final : Network::Listener {
 public:
  TransferRun(const sim::Platform& platform, const sim::NetworkMaker& make_network, std::vector<Row>& rows)
      : network_(make_network(platform, {}, *this)), profiles_(platform, Random(1)), rows_(rows) {}

  void run() {
    order_.resize(rows_.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [this](std::uint32_t row) { return rows_[row].start; });
    for (const sim::ProfilePlayer::Change& change : profiles_.initial()) apply(change);
    for (std::uint32_t next = 0;;) {
      const double time =
          std::min(network_->next_time(now_), next < order_.size() ? row_at(next).start : detail::never);
      if (time == detail::never) return;
      now_ = std::min(time, profiles_.next_time());
      while (profiles_.next_time() <= now_) apply(profiles_.pop());
      network_->advance(now_);
      for (; next < order_.size() && row_at(next).start <= now_; ++next) send(next);
    }
  }

 private:
  void apply(const sim::ProfilePlayer::Change& change) {
    const sim::Scope scope = change.link() ? sim::Scope::of_link(*change.link()) : sim::Scope::everywhere();
    network_->change_conditions([&](sim::Conditions& conditions) { change.apply_to(conditions); }, scope, now_);
  }

  Row& row_at(std::uint32_t place) { return rows_[order_[place]]; }

  void send(std::uint32_t place) {
    const Row& row = row_at(place);
    detail::PacketPtr packet = detail::make_packet(0);
    packet->ballast = detail::checked_ballast(row.bytes);
    network_->send({2 * place, row.from}, {2 * place + 1, row.to}, std::move(packet), now_);
  }

  void arrived(Network::Endpoint from, Network::Endpoint /*to*/, detail::PacketPtr /*packet*/,
               std::uint64_t /*unsent*/) override {
    row_at(from.agent / 2).end = now_;
  }
  void gave_up(const Network::Lost& /*lost*/) override {}

  std::unique_ptr<Network> network_;
  sim::ProfilePlayer profiles_;
  std::vector<Row>& rows_;
  std::vector<std::uint32_t> order_;  ///< The rows by their starts.
  double now_ = 0;
};

/// Twelve digits hide the rounding of sums, but seconds since 1970 need all that there are.
std::string time_text(double seconds) {
  return seconds < 1e6 ? fmt::format("{:.12g}", seconds) : fmt::format("{}", seconds);
}

/// Compares durations by |ln predicted - ln measured|, which weighs too slow and too fast alike.
std::string logarithmic_error(const detail::CsvTable& measured, std::span<const Row> rows) {
  std::vector<double> errors;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const Row& row = rows[index];
    const detail::CsvTable::Row& logged = measured.rows()[index];
    if (!row.logged_end || row.from == row.to || row.bytes < 1) continue;
    const double end = *row.logged_end;
    if (end < row.logged_start) measured.place(logged).fail("this transfer ends before it starts");
    if (end > row.logged_start && row.end > row.logged_start)
      errors.push_back(std::abs(std::log((*row.end - row.logged_start) / (end - row.logged_start))));
  }
  if (errors.empty()) return "logarithmic error: none, since no transfer both ends and takes time";
  std::ranges::sort(errors);
  const double mean = std::accumulate(errors.begin(), errors.end(), 0.0) / static_cast<double>(errors.size());
  const double median = std::midpoint(errors[(errors.size() - 1) / 2], errors[errors.size() / 2]);
  return fmt::format("logarithmic error: mean {:.3f}, median {:.3f}, worst {:.3f}, over {} of {} transfers",
                     mean, median, errors.back(), errors.size(), rows.size());
}

}  // namespace

TimedTransfers time_transfers(const sim::Platform& platform, const detail::TextFile& transfers,
                              const TimingOptions& options, detail::Inputs& inputs) {
  const detail::CsvTable table(transfers,
                               {.columns = {"start", "src", "dst", "bytes"},
                                .optional = {"end"},
                                .numeric = {"start", "bytes", "end"},
                                .decimal_mark = options.decimal_mark,
                                .timed = {"start", "end"}},
                               inputs);
  std::vector<Row> rows;
  sim::Route route;
  const auto times =
      read_intervals(table, {.start = 0, .end = end_column, .keeps_zero = true}, options.times, inputs);
  for (const detail::CsvTable::Row& row : table.rows()) {
    const auto [from, to] = routed_pair(platform, table, row, 1, route);
    const double bytes = table.quantity(row, 3, detail::Dimension::bytes);
    if (bytes > limits::max_ballast_bytes)
      table.place(row).fail(fmt::format("a transfer has at most {:g} bytes", limits::max_ballast_bytes));
    const auto [start, end] = times[rows.size()];
    rows.push_back({start, end, start + options.overhead, std::round(bytes), from, to});
  }
  TransferRun(platform, sim::choose_model(options.model, platform, options.settings, inputs), rows).run();

  TimedTransfers timed{"start,src,dst,bytes,end\n"};
  for (const Row& row : rows) {
    timed.table += fmt::format(
        "{},{},{},{:.0f},{}\n", time_text(row.logged_start), detail::csv_cell(platform.host_name(row.from)),
        detail::csv_cell(platform.host_name(row.to)), row.bytes, row.end ? time_text(*row.end) : "");
  }
  if (table.has_column(end_column)) timed.error = logarithmic_error(table, rows);
  return timed;
}

}  // namespace amphi::tools
