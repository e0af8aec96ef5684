// The Trace Event Format, which Perfetto reads. A host is a process and an agent is a thread.
#include <algorithm>

#include "frontend/trace/formats/formats.hpp"
#include "frontend/trace/formats/json_string.hpp"

namespace amphi::detail {
namespace {

/// JSON has no number for infinity.
double microseconds(double time) { return std::min(time, 1e300) * 1e6; }

class PerfettoWriter final : public TraceWriter {
 public:
  PerfettoWriter(std::ostream& out, TraceHeading heading) : TraceWriter(out), heading_(std::move(heading)) {
    write(
        "{{\"traceEvents\":[\n"
        R"({{"ph":"M",{},"name":"process_name","args":{{"name":"network"}}}})",
        whole_of(network_process));
  }

  void host(double /*time*/, TraceId id, std::string_view name) override {
    event(R"("ph":"M",{},"name":"process_name","args":{{"name":{}}})", whole_of(process_of(id)),
          json_string(name));
  }

  void agent(double /*time*/, TracedAgent agent, std::string_view name) override {
    event(R"("ph":"M",{},"name":"thread_name","args":{{"name":{}}})", thread_of(agent), json_string(name));
  }

  void gauge(double /*time*/, const Gauge& /*gauge*/) override {}

  void state(double time, TracedAgent agent, const TracedState& state, bool is_first) override {
    if (!is_first) last_state_ends(time, agent);
    event(R"("ph":"B",{},"cat":"state","name":"{}","args":{{"detail":{},"category":{}}})", at(time, agent),
          name_of(state.activity), json_string(state.detail), json_string(state.category));
  }

  void mark(double time, TracedAgent agent, MarkKind kind, std::string_view text) override {
    event(R"("ph":"i","s":"t",{},"cat":"{}","name":{})", at(time, agent), name_of(kind), json_string(text));
  }

  void level(double time, const Gauge& gauge, double value) override {
    const bool is_cpu = gauge.kind == Gauge::Kind::cpu;
    event(R"("ph":"C","ts":{:.3f},{},"name":{},"args":{{"{}":{}}})", microseconds(time),
          whole_of(is_cpu ? process_of(gauge.host) : network_process), json_string(is_cpu ? "CPU" : gauge.name),
          gauge.unit, value);
  }

  void sent(double time, const TracedMessage& message, std::string_view fields) override {
    event(R"("ph":"X","dur":0,{},"cat":"send","name":{},"bind_id":"{:#x}","flow_out":true,)"
          R"("args":{{"kind":"{}","bytes":{},"category":{},"fields":{}}})",
          at(time, message.sender), json_string(message.type), message.id + 1, name_of(message.kind),
          message.bytes, json_string(message.category), json_string(fields));
  }

  void arrived(double time, const TracedMessage& message, TracedAgent receiver) override {
    event(R"("ph":"X","dur":0,{},"cat":"arrive","name":{},"bind_id":"{:#x}","flow_in":true)",
          at(time, receiver), json_string(message.type), message.id + 1);
  }

  void last_state_ends(double time, TracedAgent agent) override { event(R"("ph":"E",{})", at(time, agent)); }

  void finish(double /*time*/, const Report& report, std::uint64_t left_out) override {
    write(
        "\n],\"otherData\":"
        R"({{"format":{},"command":{},"outcome":"{}","failure":{}{}}}}})"
        "\n",
        trace_format, json_string(heading_.command), to_string(report.outcome), json_string(report.failure),
        selection(heading_.request, left_out));
  }

 private:
  // Perfetto takes 0 for the idle task, and a thread with the number of a process for that one's main thread.
  static constexpr TraceId network_process = 1;
  static TraceId process_of(TraceId host) { return 2 * host + 3; }
  /// Perfetto finds a counter's process by way of a thread.
  static std::string whole_of(TraceId process) { return fmt::format(R"("pid":{0},"tid":{0})", process); }
  static std::string thread_of(TracedAgent agent) {
    return fmt::format(R"("pid":{},"tid":{})", process_of(agent.host), 2 * agent.id + 2);
  }
  static std::string at(double time, TracedAgent agent) {
    return fmt::format(R"("ts":{:.3f},{})", microseconds(time), thread_of(agent));
  }

  static std::string selection(const TraceRequest& request, std::uint64_t left_out) {
    if (request.is_whole()) return "";
    return fmt::format(R"(,"selection":{{"from":{},"until":{},"agents":{},"messages_left_out":{}}})",
                       request.from, request.has_end() ? fmt::to_string(request.until) : "null",
                       json_strings(request.agents), left_out);
  }

  template <class... Args>
  void event(fmt::format_string<Args...> members, Args&&... args) {
    write(",\n{{{}}}", fmt::vformat(format_text(members), fmt::make_format_args(args...)));
  }

  TraceHeading heading_;
};

}  // namespace

std::unique_ptr<TraceWriter> make_perfetto_writer(std::ostream& out, const TraceHeading& heading) {
  return std::make_unique<PerfettoWriter>(out, heading);
}

}  // namespace amphi::detail
