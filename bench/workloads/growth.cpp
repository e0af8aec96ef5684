// Roles that each strain one part of the simulator or the checker, to see how its cost grows.
//
//   talker COUNT, hoarder COUNT    the hoarder takes COUNT messages from behind as many that it leaves unread
//   timekeeper COUNT               arms COUNT timers, and cancels every other one
//   server, client                 each client sends and fetches about 1 MB, and all crowd the server's link
//   caller                         calls the server at once
//   user COUNT                     announces COUNT writes to one key, and reads, which overlap all others'
//   neighbour                      sends to the next one every second, while hosts lose power
#include <amphi/amphi.hpp>

using namespace std::chrono_literals;

namespace {

struct Noise {};
struct Signal {};
struct Download {
  amphi::Ballast data;
};
struct Upload {
  amphi::Ballast data;
  using Reply = Download;
};
AMPHI_MESSAGE(Noise);
AMPHI_MESSAGE(Signal);
AMPHI_MESSAGE(Download, data);
AMPHI_MESSAGE(Upload, data);

void talker(amphi::Agent& self) {
  const amphi::Socket hoarder = self.connect(self.peers("hoarder")[0]);
  for (int left = self.arg<int>(0); left > 0; --left) {
    hoarder.send(Noise{});
    hoarder.send(Signal{});
  }
}

void hoarder(amphi::Agent& self) {
  for (int left = self.arg<int>(0); left > 0; --left) self.receive<Signal>();
  for (int left = self.arg<int>(0); left > 0; --left) self.receive<Noise>();
}

void timekeeper(amphi::Agent& self) {
  int fired = 0;
  const int count = self.arg<int>(0);
  for (int timer = 0; timer < count; ++timer) {
    const amphi::Timer armed = self.after(self.random().uniform() * 1s, [&fired] { ++fired; });
    if (timer % 2 == 0) armed.cancel();
  }
  self.run_for(2s);
  self.expect(fired == count / 2, "{} timers fired", fired);
}

void server(amphi::Agent& self) {
  self.serve<Upload>([](const Upload& upload) { return Download{upload.data}; });
  self.run();
}

void client(amphi::Agent& self) {
  self.sleep(self.random().uniform() * 1s);
  self.connect(self.peers("server")[0]).call(Upload{self.random().uniform(0.5e6, 1.5e6)});
}

void caller(amphi::Agent& self) { self.connect(self.peers("server")[0]).call(Upload{}); }

/// In each round all write at once, and then all find the value of the one whose turn it is.
void user(amphi::Agent& self) {
  const auto perform = [&self](const auto& operation, const amphi::kv::Value& found) {
    self.announce(operation);
    self.sleep(1s);
    self.announce(amphi::kv::Done{found});
    self.sleep(1s);
  };
  const auto users = static_cast<int>(self.peers("user").size());
  for (int round = 0; round < self.arg<int>(0); ++round) {
    perform(amphi::kv::Write{"x", fmt::format("{} {}", round, self.rank())}, std::nullopt);
    perform(amphi::kv::Read{"x"}, fmt::format("{} {}", round, round % users));
  }
}

void neighbour(amphi::Agent& self) {
  const std::span all = self.peers("neighbour");
  const amphi::Socket next = self.connect(all[static_cast<std::size_t>(self.rank() + 1) % all.size()]);
  self.on<Download>([](const amphi::Received<Download>& /*download*/) {});
  self.run_for(self.random().uniform() * 1s);
  self.every(1s, [&next] { next.send(Download{1e7}); });
  self.run();
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-growth");
  app.role("talker", talker, 1, {"1000"});
  app.role("hoarder", hoarder, 1, {"1000"});
  app.role("timekeeper", timekeeper, 1, {"1000"});
  app.role("server", server);
  app.role("client", client, 100);
  app.role("neighbour", neighbour, 0);
  app.role("caller", caller, 0);
  app.role("user", user, 0);
  app.monitor("linearizable", amphi::kv::linearizable);
  return app.main(argc, argv);
}
