// Names each figure of a node, and writes the program's own names as the values of labels.
#include "deploy/metrics/metrics_page.hpp"

#include <cmath>

#include "core/support/text.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::deploy {
namespace {

std::string label_value(std::string_view name) {
  std::string value;
  for (const char letter : detail::as_utf8(name)) {
    if (letter == '\\' || letter == '"' || letter == '\n') value += '\\';
    value += letter == '\n' ? 'n' : letter;
  }
  return value;
}

std::string number(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "+Inf" : "-Inf";
  return fmt::format("{}", value);
}

class Page {
 public:
  void family(std::string_view name, std::string_view type, std::string_view help) {
    text += fmt::format("# HELP amphi_{0} {2}\n# TYPE amphi_{0} {1}\n", name, type, help);
  }

  template <class Value>
  void figure(std::string_view name, std::string_view help, Value value) {
    family(name, name.ends_with("_total") ? "counter" : "gauge", help);
    text += fmt::format("amphi_{} {}\n", name, value);
  }

  void labelled(std::string_view name, std::string_view label, double value) {
    text += fmt::format("amphi_{}{{name=\"{}\"}} {}\n", name, label_value(label), number(value));
  }

  std::string text;
};

void add_recorded(Page& page, const Report& report) {
  if (report.metrics.empty()) return;
  page.family("recorded", "summary", "The samples that the program has recorded under each name.");
  for (const auto& [name, metric] : report.metrics) {
    page.labelled("recorded_sum", name, metric.sum);
    page.labelled("recorded_count", name, static_cast<double>(metric.count));
  }
  page.family("recorded_min", "gauge", "The smallest sample of each name.");
  for (const auto& [name, metric] : report.metrics) page.labelled("recorded_min", name, metric.min);
  page.family("recorded_max", "gauge", "The largest sample of each name.");
  for (const auto& [name, metric] : report.metrics) page.labelled("recorded_max", name, metric.max);
}

}  // namespace

std::string metrics_page(real::Node& node, const Report& report) {
  Page page;
  page.figure("uptime_seconds", "The time since the agent started.", node.run_time());
  page.figure("sent_messages_total", "Messages that the agents have sent.", node.traffic().messages);
  page.figure("sent_bytes_total", "The size of their fields and ballast.", node.traffic().bytes);
  page.figure("received_messages_total", "Messages from other processes.", node.received_traffic().messages);
  page.figure("received_bytes_total", "The size of their fields and ballast.", node.received_traffic().bytes);

  real::ConnectionCounts counts =
      node.open() != nullptr ? node.open()->mesh().counts() : real::ConnectionCounts();
  node.mesh().add_to(counts);
  page.figure("connections", "Connections that are established.", counts.connections);
  page.figure("handshakes", "Connections that are being opened.", counts.handshakes);
  page.figure("opened_connections_total", "Connections that have been established.", counts.established);
  page.figure("refused_peers_total", "Peers that were refused, or dropped for breaking a rule.",
              counts.refused);
  page.figure("unsent_bytes", "What waits to be written to the connections.", counts.unsent_bytes);

  std::uint64_t unread = 0;
  node.for_each_agent([&](const real::RealAgent& agent) { unread += agent.unread_bytes(); });
  page.figure("unread_bytes", "The memory of the messages that wait for the agents.", unread);
  page.figure("known_addresses", "The addresses of which the process keeps a record.",
              detail::AddressBook::of_process().size());
  add_recorded(page, report);
  return std::move(page.text);
}

}  // namespace amphi::deploy
