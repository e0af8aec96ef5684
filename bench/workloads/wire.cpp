// Two agents, to time the real transport. The metric "seconds" is for all messages, after a warm-up.
//
//   driver round-trip|small|small-vector|large COUNT [HOST:PORT]
//   sink [PORT]
//
// With "clients together|in-turn COUNT HOST:PORT [public]" in place of a mode, each of that many Clients calls
// a sink once. They then stay until the input ends.
#include <amphi/amphi.hpp>

#include <iostream>

namespace {

using Payload = std::array<char, 64>;

struct Echo {
  Payload payload;
};
struct Shout {
  Payload payload;
  using Reply = Echo;
};
struct Small {
  Payload payload;
};
struct Numbers {
  std::vector<double> numbers;
};
AMPHI_MESSAGE(Echo, payload);
AMPHI_MESSAGE(Shout, payload);
AMPHI_MESSAGE(Small, payload);
AMPHI_MESSAGE(Numbers, numbers);

void sink(amphi::Agent& self) {
  if (!self.args().empty()) self.listen(self.arg<int>(0));
  self.serve<Shout>([](const Shout& shout) { return Echo{shout.payload}; });
  self.on<Small>([](const auto& /*small*/) {});
  self.on<Numbers>([](const auto& /*numbers*/) {});
  self.run();
}

void driver(amphi::Agent& self) {
  const amphi::Socket sink =
      self.args().size() > 2 ? self.connect(self.args()[2]) : self.connect(self.peers("sink")[0]);
  const auto kind = self.arg<std::string>(0);
  const Numbers large{std::vector<double>((1 << 20) / sizeof(double), 1.0)};
  const Numbers few{std::vector<double>(sizeof(Payload) / sizeof(double), 1.0)};
  const auto time = [&](int count) {
    const amphi::Duration start = self.now();
    const auto repeat = [count](const auto& step) {
      for (int i = 0; i < count; ++i) step();
    };
    if (kind == "round-trip") repeat([&] { sink.call(Shout{}); });
    if (kind == "small") repeat([&] { sink.send(Small{}); });
    if (kind == "small-vector") repeat([&] { sink.send(few); });
    if (kind == "large") repeat([&] { sink.send(large); });
    sink.call(Shout{});  // All before it have been handled.
    return self.now() - start;
  };
  time(self.arg<int>(1) / 10);
  self.record("seconds", time(self.arg<int>(1)));
}

int call_as_clients(const std::vector<std::string>& args) {
  std::deque<amphi::Client> clients;
  for (int left = std::stoi(args.at(1)); left > 0; --left) {
    if (args[0] == "in-turn") clients.clear();
    clients.emplace_back(args.at(2), amphi::ClientOptions{.is_public = args.size() > 3}).call(Shout{});
  }
  for (const amphi::Client& client : clients) client.call(Shout{});
  std::cout << "answered\n" << std::flush;
  std::cin.get();
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 1 && argv[1] == std::string_view("clients")) return call_as_clients({argv + 2, argv + argc});
  amphi::App app("bench-wire");
  app.role("sink", sink);
  app.role("driver", driver, 1, {"round-trip", "50000"});
  return app.main(argc, argv);
}
