// Writes a trace as one web page: the viewer in ../viewer, and then the records that it shows.
#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "frontend/trace/formats/formats.hpp"
#include "frontend/trace/formats/json_string.hpp"
#include "frontend/trace/formats/page_records.hpp"
#include "frontend/trace/viewer/source.hpp"

namespace amphi::detail {
namespace {

/// Of the records, which only the viewer in the same page reads.
constexpr int page_format = 2;

double nanoseconds(double time) { return std::round(std::min(time, 1e290) * 1e9); }

/// Admits as many of one kind of record as a browser draws with ease, and counts the rest.
struct Quota {
  bool admits(double time) {
    if (taken == limit) {
      full_at = full_at.value_or(std::max(time, latest));
      return refuse();
    }
    ++taken;
    latest = std::max(time, latest);
    return true;
  }

  bool refuse() {
    ++left_out;
    return false;
  }

  std::string_view name;
  std::uint64_t limit;
  std::uint64_t taken = 0;
  std::uint64_t left_out = 0;
  double latest = 0;
  std::optional<double> full_at;
};

class PageWriter final : public TraceWriter {
 public:
  PageWriter(std::ostream& out, const TraceHeading& heading) : TraceWriter(out) {
    write("{}<script id=\"records\" type=\"text/plain\">\n", page_source());
    write("[\"trace\",{},{},{},{},{}]\n", page_format, json_string(heading.program), json_string(heading.mode),
          json_string(heading.command), heading.counts_steps);
    const TraceRequest& request = heading.request;
    if (request.is_whole()) return;
    write("[\"selection\",{},{},{}]\n", request.from,
          request.has_end() ? fmt::to_string(request.until) : "null", json_strings(request.agents));
  }

  void host(double /*time*/, TraceId /*id*/, std::string_view name) override {
    unwritten_hosts_.emplace_back(name);
  }

  /// Past the first few, an agent waits for its row until it does something, so that idle ones crowd out none.
  void agent(double /*time*/, TracedAgent agent, std::string_view name) override {
    constexpr TraceId admitted_at_once = 1000;
    rows_.push_back({.agent = agent, .name = std::string(name)});
    if (agent.id < admitted_at_once) admits(agent);
  }

  void gauge(double time, const Gauge& gauge) override {
    constexpr std::array kinds = {"cpu", "link", "traffic"};
    if (!gauges_.admits(time)) return;
    if (gauge.kind == Gauge::Kind::cpu) write_host(gauge.host);
    add(Kind::gauge, {gauge.id, text(kinds.at(static_cast<std::size_t>(gauge.kind))), text(gauge.name),
                      text(gauge.unit), text(fmt::to_string(gauge.capacity)), gauge.host});
  }

  void route(TraceId from, TraceId to, std::span<const TraceId> links) override {
    if (!routes_.admits(0)) return;
    write_host(from);
    write_host(to);
    add(Kind::route, {from, to}, links);
  }

  void state(double time, TracedAgent agent, const TracedState& state, bool is_first) override {
    if (Row& row = rows_[agent.id]; is_first && !row.is_admitted.has_value()) {
      row.first_state = {time, state};
    } else if (admits(states_, time, agent)) {
      write_state(time, agent, state);
    }
  }

  void mark(double time, TracedAgent agent, MarkKind kind, std::string_view words) override {
    if (kind == MarkKind::failure ? admits(agent) : admits(marks_, time, agent))
      add(Kind::mark, {nanoseconds(time), agent.id, text(name_of(kind)), text(words)});
  }

  void level(double time, const Gauge& gauge, double value) override {
    if (gauge.id < gauges_.limit ? levels_.admits(time) : levels_.refuse())
      add(Kind::level, {nanoseconds(time), gauge.id, text(fmt::format("{:.7g}", value))});
  }

  void sent(double time, const TracedMessage& message, std::string_view fields) override {
    if (!admits(messages_, time, message.sender)) return;
    add(Kind::send,
        {nanoseconds(time), message.id, message.sender.id, text(name_of(message.kind)), text(message.type),
         message.bytes, text(message.category)},
        records_.pieces(fields));
    last_message_ = message.id;
  }

  void arrived(double time, const TracedMessage& message, TracedAgent receiver) override {
    if (!holds(message)) return;
    admits(receiver);
    add(Kind::arrive, {nanoseconds(time), message.id, receiver.id});
  }

  void read(double time, const TracedMessage& message) override {
    if (holds(message)) add(Kind::read, {nanoseconds(time), message.id});
  }

  void step(const TracedStep& step) override {
    admits(rows_[step.agent].agent);
    add(Kind::step, {step.number, step.agent, text(fmt::to_string(step.clock)), text(step.text), step.is_fault,
                     step.is_cause});
  }

  void never_arrived(double /*time*/, const TracedMessage& message, std::string_view receiver) override {
    if (holds(message)) add(Kind::lost, {message.id, text(receiver)});
  }

  void finish(double time, const Report& report, std::uint64_t left_out) override {
    for (const Row& row : rows_) admits(row.agent);
    write_records();
    for (const Quota* quota : {&messages_, &states_, &agents_, &marks_, &gauges_, &levels_, &routes_}) {
      if (quota->left_out == 0) continue;
      write("[\"left out\",\"{}\",{},{},{}]\n", quota->name, quota->left_out, quota->taken,
            quota->full_at ? fmt::format("{:.9f}", *quota->full_at) : "null");
    }
    write("[\"end\",{:.9f},\"{}\",{},{}]\n</script>\n", time, to_string(report.outcome),
          json_string(report.failure), left_out);
  }

 private:
  using Kind = PageRecords::Kind;

  struct Row {
    TracedAgent agent;
    std::string name;
    std::optional<bool> is_admitted;  ///< Empty while it waits.
    std::optional<std::pair<double, TracedState>> first_state;
  };

  std::uint64_t text(std::string_view words) { return records_.text(words); }

  void add(Kind kind, std::initializer_list<PageRecords::Number> numbers, const auto&... list) {
    records_.add(kind, numbers, list...);
    if (records_.is_due()) write_records();
  }

  void write_records() {
    write("{}", records_.lines());
    records_.clear();
  }

  void write_host(TraceId id) {
    if (const auto name = std::exchange(unwritten_hosts_[id], std::nullopt)) add(Kind::host, {id, text(*name)});
  }

  void write_state(double time, TracedAgent agent, const TracedState& state) {
    add(Kind::state,
        {nanoseconds(time), agent.id, text(name_of(state.activity)), text(state.detail), text(state.category)});
  }

  /// Gives the agent its row, if there is room.
  bool admits(TracedAgent agent) {
    Row& row = rows_[agent.id];
    if (row.is_admitted.has_value()) return *row.is_admitted;
    row.is_admitted = agents_.admits(0);
    if (!*row.is_admitted) return false;
    write_host(agent.host);
    add(Kind::agent, {agent.id, agent.host, text(row.name), agent.is_chosen});
    if (row.first_state) write_state(row.first_state->first, agent, row.first_state->second);
    return true;
  }

  bool admits(Quota& quota, double time, TracedAgent agent) {
    return admits(agent) ? quota.admits(time) : quota.refuse();
  }

  bool holds(const TracedMessage& message) const {
    return last_message_ && message.id <= *last_message_ &&
           rows_[message.sender.id].is_admitted.value_or(false);
  }

  PageRecords records_;
  std::vector<std::optional<std::string>> unwritten_hosts_;
  std::deque<Row> rows_;
  Quota messages_{"messages", 100'000};
  Quota states_{"states", 600'000};
  Quota agents_{"agents", 20'000};
  Quota marks_{"marks", 100'000};
  Quota gauges_{"gauges", 60'000};
  Quota levels_{"levels", 600'000};
  Quota routes_{"routes", 20'000};
  std::optional<TraceId> last_message_;
};

}  // namespace

std::unique_ptr<TraceWriter> make_page_writer(std::ostream& out, const TraceHeading& heading) {
  return std::make_unique<PageWriter>(out, heading);
}

}  // namespace amphi::detail
