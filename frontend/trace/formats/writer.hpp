// What a format of trace files has to write.
#pragma once

#include <amphi/detail/format.hpp>
#include <amphi/report.hpp>

#include <optional>
#include <ostream>
#include <span>

#include "core/agent/trace_event.hpp"
#include "frontend/trace/formats/request.hpp"

namespace amphi::detail {

/// Of the Pajé and Perfetto formats. docs/traces.md describes them.
inline constexpr int trace_format = 1;

/// Hosts, agents, gauges and messages are each numbered from 0, in the order in which the writer meets them.
using TraceId = std::uint64_t;

struct TraceHeading {
  std::string program;
  std::string mode;
  std::string command;
  bool counts_steps = false;  ///< Time is the number of a counterexample's step, and not seconds.
  TraceRequest request;
};

struct TracedAgent {
  TraceId id = 0;
  TraceId host = 0;
  bool is_chosen = true;  ///< If not, it is there only as the other end of messages.
};

struct TracedState {
  Activity activity = Activity::running;
  std::string detail;
  std::string category;
};

struct TracedMessage {
  TraceId id = 0;
  PacketKind kind = PacketKind::message;
  TracedAgent sender;
  std::uint64_t bytes = 0;
  std::string type;
  std::string category;
  Address receiver;  ///< As the sender gave it.
};

/// A quantity that changes in steps, from 0.
struct Gauge {
  enum class Kind : std::uint8_t { cpu, link, traffic };

  TraceId id = 0;
  Kind kind = Kind::cpu;
  std::string name;
  std::string_view unit;
  double capacity = 0;  ///< 0 if it is not known.
  TraceId host = 0;     ///< Of a CPU.
};

/// A line of a counterexample.
struct TracedStep {
  std::uint64_t number = 0;  ///< From 1.
  TraceId agent = 0;
  double clock = 0;
  std::string text;
  bool is_fault = false;
  bool is_cause = false;  ///< The failure depends on it.
};

/// Is called in order of time, and writes as it goes. Each thing is declared before it is used.
class TraceWriter {
 public:
  explicit TraceWriter(std::ostream& out) : out_(out) {}
  virtual ~TraceWriter() = default;

  /// Whether `sent` may be out of that order, for a message that was on its way when the window opened.
  virtual bool takes_earlier_sends() const { return true; }

  virtual void host(double time, TraceId id, std::string_view name) = 0;
  virtual void agent(double time, TracedAgent agent, std::string_view name) = 0;
  virtual void gauge(double time, const Gauge& gauge) = 0;
  /// `links` are gauges, in the order in which they are crossed.
  virtual void route(TraceId /*from*/, TraceId /*to*/, std::span<const TraceId> /*links*/) {}

  /// `is_first` if the agent had no state before.
  virtual void state(double time, TracedAgent agent, const TracedState& state, bool is_first) = 0;
  virtual void mark(double time, TracedAgent agent, MarkKind kind, std::string_view text) = 0;
  virtual void level(double time, const Gauge& gauge, double value) = 0;
  virtual void sent(double time, const TracedMessage& message, std::string_view fields) = 0;
  virtual void arrived(double time, const TracedMessage& message, TracedAgent receiver) = 0;
  virtual void read(double /*time*/, const TracedMessage& /*message*/) {}

  /// When the window closes, or else the run ends. Only messages that were on their way are heard of later.
  virtual void last_state_ends(double /*time*/, TracedAgent /*agent*/) {}

  // These come last, at the time of the end.
  virtual void step(const TracedStep& /*step*/) {}
  virtual void never_arrived(double /*time*/, const TracedMessage& /*message*/, std::string_view /*receiver*/) {
  }
  /// `left_out` counts the messages that the heading's request has kept out of the trace.
  virtual void finish(double time, const Report& report, std::uint64_t left_out) = 0;

 protected:
  /// Writes all of it or nothing, even if the agent that calls overflows its stack meanwhile.
  template <class... Args>
  void write(fmt::format_string<Args...> format, Args&&... args) {
    write_formatted(format_text(format), fmt::make_format_args(args...));
  }

 private:
  void write_formatted(fmt::string_view format, fmt::format_args args) {
    line_.clear();
    fmt::vformat_to(fmt::appender(line_), format, args);
    out_.write(line_.data(), static_cast<std::streamsize>(line_.size()));
  }

  std::ostream& out_;
  fmt::memory_buffer line_;
};

}  // namespace amphi::detail
