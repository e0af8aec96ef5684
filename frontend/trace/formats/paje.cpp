// The Pajé format, as pj_dump and ViTE read it.
#include <fmt/ranges.h>

#include <algorithm>

#include "frontend/trace/formats/formats.hpp"

namespace amphi::detail {
namespace {

constexpr std::string_view paje_definitions = R"(%EventDef PajeDefineContainerType 0
% Alias string
% Type string
% Name string
%EndEventDef
%EventDef PajeDefineStateType 1
% Alias string
% Type string
% Name string
%EndEventDef
%EventDef PajeDefineEventType 2
% Alias string
% Type string
% Name string
%EndEventDef
%EventDef PajeDefineVariableType 3
% Alias string
% Type string
% Name string
% Color color
%EndEventDef
%EventDef PajeDefineLinkType 4
% Alias string
% Type string
% StartContainerType string
% EndContainerType string
% Name string
%EndEventDef
%EventDef PajeCreateContainer 5
% Time date
% Alias string
% Type string
% Container string
% Name string
%EndEventDef
%EventDef PajeDestroyContainer 6
% Time date
% Type string
% Name string
%EndEventDef
%EventDef PajeSetState 7
% Time date
% Type string
% Container string
% Value string
% Category string
% Detail string
%EndEventDef
%EventDef PajeNewEvent 8
% Time date
% Type string
% Container string
% Value string
% Text string
%EndEventDef
%EventDef PajeSetVariable 9
% Time date
% Type string
% Container string
% Value double
%EndEventDef
%EventDef PajeStartLink 10
% Time date
% Type string
% Container string
% Value string
% StartContainer string
% Key string
% Bytes string
% Category string
% Fields string
%EndEventDef
%EventDef PajeEndLink 11
% Time date
% Type string
% Container string
% Value string
% EndContainer string
% Key string
%EndEventDef
0 R 0 Run
0 H R Host
0 A H Agent
0 L R Link
1 S A State
2 M A Mark
3 Hu H "CPU use" "0.2 0.5 0.9"
3 Hc H "CPU capacity" "0.7 0.7 0.7"
3 Lu L "Link use" "0.1 0.6 0.5"
3 Lc L "Link capacity" "0.7 0.7 0.7"
3 Lf L "Bytes in flight" "0.9 0.5 0.1"
4 K R A A Message
)";

/// Only a trace with a window ends states before their containers.
constexpr std::string_view paje_reset_state = R"(%EventDef PajeResetState 12
% Time date
% Type string
% Container string
%EndEventDef
)";

/// The format has no escapes, so what would end the string or the line is replaced. Nor has it an empty string.
std::string paje_string(std::string_view text) {
  std::string plain(text.empty() ? "-" : text);
  std::ranges::replace(plain, '"', '\'');
  std::ranges::replace_if(plain, [](unsigned char c) { return c < ' '; }, ' ');
  return '"' + plain + '"';
}

std::string comments_on(const TraceRequest& request) {
  std::string comments;
  if (request.from > 0) comments += fmt::format("# Only from time {}\n", request.from);
  if (request.has_end()) comments += fmt::format("# Only until time {}\n", request.until);
  if (!request.agents.empty())
    comments +=
        fmt::format("# Only the agents {}\n", paje_string(fmt::to_string(fmt::join(request.agents, ","))));
  return comments;
}

class PajeWriter final : public TraceWriter {
 public:
  PajeWriter(std::ostream& out, const TraceHeading& heading) : TraceWriter(out), request_(heading.request) {
    write("# Amphi trace, format {}\n# {}\n{}", trace_format, paje_string(heading.command),
          comments_on(request_));
    write("{}{}5 0 run R 0 {}\n", request_.has_end() ? paje_reset_state : "", paje_definitions,
          paje_string(heading.program));
  }

  bool takes_earlier_sends() const override { return false; }

  void host(double time, TraceId id, std::string_view name) override {
    write("5 {:.9f} h{} H run {}\n", time, id, paje_string(name));
  }

  void agent(double time, TracedAgent agent, std::string_view name) override {
    write("5 {:.9f} a{} A h{} {}\n", time, agent.id, agent.host, paje_string(name));
  }

  void gauge(double time, const Gauge& gauge) override {
    if (gauge.kind != Gauge::Kind::cpu)
      write("5 {:.9f} l{} L run {}\n", time, gauge.id, paje_string(gauge.name));
    if (gauge.capacity > 0) set_variable(time, gauge, 'c', gauge.capacity);
  }

  void state(double time, TracedAgent agent, const TracedState& state, bool /*is_first*/) override {
    write("7 {:.9f} S a{} {} {} {}\n", time, agent.id, name_of(state.activity), paje_string(state.category),
          paje_string(state.detail));
  }

  void mark(double time, TracedAgent agent, MarkKind kind, std::string_view text) override {
    write("8 {:.9f} M a{} {} {}\n", time, agent.id, name_of(kind), paje_string(text));
  }

  void level(double time, const Gauge& gauge, double value) override {
    set_variable(time, gauge, gauge.kind == Gauge::Kind::traffic ? 'f' : 'u', value);
  }

  void sent(double time, const TracedMessage& message, std::string_view fields) override {
    write("10 {:.9f} K run {} a{} {} {} {} {}\n", time, paje_string(message.type), message.sender.id,
          message.id, message.bytes, paje_string(message.category), paje_string(fields));
  }

  void arrived(double time, const TracedMessage& message, TracedAgent receiver) override {
    write("11 {:.9f} K run {} a{} {}\n", time, paje_string(message.type), receiver.id, message.id);
  }

  void last_state_ends(double time, TracedAgent agent) override {
    if (request_.has_end()) write("12 {:.9f} S a{}\n", time, agent.id);
  }

  /// A link must have an end.
  void never_arrived(double time, const TracedMessage& message, std::string_view /*receiver*/) override {
    if (!std::exchange(has_nowhere_, true)) write("5 {0:.9f} h H run nowhere\n5 {0:.9f} a A h nobody\n", time);
    write("11 {:.9f} K run {} a {}\n", time, paje_string(message.type), message.id);
  }

  void finish(double time, const Report& /*report*/, std::uint64_t left_out) override {
    if (!request_.is_whole()) write("# Messages left out: {}\n", left_out);
    write("6 {:.9f} R run\n", time);
  }

 private:
  void set_variable(double time, const Gauge& gauge, char variable, double value) {
    if (gauge.kind == Gauge::Kind::cpu) {
      write("9 {:.9f} H{} h{} {}\n", time, variable, gauge.host, value);
    } else {
      write("9 {:.9f} L{} l{} {}\n", time, variable, gauge.id, value);
    }
  }

  TraceRequest request_;
  bool has_nowhere_ = false;
};

}  // namespace

std::unique_ptr<TraceWriter> make_paje_writer(std::ostream& out, const TraceHeading& heading) {
  return std::make_unique<PajeWriter>(out, heading);
}

}  // namespace amphi::detail
