#include <cmath>
#include <numeric>

#include "core/deployment/deployment.hpp"
#include "core/limits.hpp"
#include "tools/platform/queries.hpp"
#include "transport-sim/kernel/profile_player.hpp"
#include "transport-sim/models/network.hpp"

namespace amphi::tools {
namespace {

using sim::Network;

struct Row {
  double start;
  double bytes;
  sim::HostId from;
  sim::HostId to;
  std::optional<double> end;  ///< Empty if the transfer failed.
};

/// Each row is a connection of its own, between two agents that exist for it alone.
class Stopwatch final : Network::Listener {
 public:
  Stopwatch(const sim::Platform& platform, sim::ChosenModel model, std::vector<Row>& rows)
      : network_(platform, {.model = std::move(model), .max_stall = limits::default_stall_seconds}, *this),
        profiles_(platform, Random(1)),
        rows_(rows) {}

  void run() {
    std::vector<std::uint32_t> order(rows_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [this](std::uint32_t row) { return rows_[row].start; });
    for (const sim::ProfilePlayer::Change& change : profiles_.initial()) apply(change);
    for (auto next = order.begin();;) {
      const double time =
          std::min(network_.next_time(now_), next != order.end() ? rows_[*next].start : detail::never);
      if (time == detail::never) return;
      now_ = std::min(time, profiles_.next_time());
      while (profiles_.next_time() <= now_) apply(profiles_.pop());
      network_.advance(now_);
      for (; next != order.end() && rows_[*next].start <= now_; ++next) send(*next);
    }
  }

 private:
  void apply(const sim::ProfilePlayer::Change& change) {
    network_.alter([&](sim::Conditions& conditions) { change.apply_to(conditions); }, change.link(), now_);
  }

  void send(std::uint32_t row) {
    detail::PacketPtr packet = detail::make_packet(0);
    packet->ballast = detail::checked_ballast(rows_[row].bytes);
    network_.send({2 * row, rows_[row].from}, {2 * row + 1, rows_[row].to}, std::move(packet), now_);
  }

  void arrived(Network::Endpoint from, Network::Endpoint /*to*/, detail::PacketPtr /*packet*/,
               std::uint64_t /*unsent*/) override {
    rows_[from.agent / 2].end = now_;
  }
  void gave_up(Network::Endpoint /*from*/, Network::Endpoint /*to*/) override {}

  Network network_;
  sim::ProfilePlayer profiles_;
  std::vector<Row>& rows_;
  double now_ = 0;
};

}  // namespace

std::string time_transfers(const sim::Platform& platform, const detail::TextFile& transfers,
                           const std::string& model, std::span<const std::string> settings,
                           detail::Inputs& inputs) {
  const detail::CsvTable table(transfers, {"start", "src", "dst", "bytes"});
  std::vector<Row> rows;
  sim::Route route;
  for (const detail::CsvTable::Row& row : table.rows()) {
    const auto [from, to] = routed_pair(platform, table, row, 1, route);
    const double bytes = table.quantity(row, 3, detail::Dimension::bytes);
    if (bytes > limits::max_ballast_bytes)
      table.place(row).fail(fmt::format("a transfer has at most {:g} bytes", limits::max_ballast_bytes));
    rows.push_back({table.quantity(row, 0, detail::Dimension::seconds), std::round(bytes), from, to});
  }
  Stopwatch(platform, sim::choose_model(model, platform, settings, inputs), rows).run();

  std::string out = "start,src,dst,bytes,end\n";
  for (const Row& row : rows) {
    out += fmt::format("{:.12g},{},{},{:.0f},{}\n", row.start, detail::csv_cell(platform.host_name(row.from)),
                       detail::csv_cell(platform.host_name(row.to)), row.bytes,
                       row.end ? fmt::format("{:.12g}", *row.end) : "");
  }
  return out;
}

}  // namespace amphi::tools
