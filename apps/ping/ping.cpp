// Clients call a server, and check its answers.
#include <amphi/amphi.hpp>

namespace {

struct Pong {
  int n;
};
struct Ping {
  int n;
  using Reply = Pong;
};
AMPHI_MESSAGE(Pong, n);
AMPHI_MESSAGE(Ping, n);

void server(amphi::Agent& self) {
  self.serve<Ping>([](const Ping& ping) { return Pong{ping.n + 1}; });
  self.run();
}

void client(amphi::Agent& self) {
  amphi::Socket socket = self.connect(self.peers("server")[0]);
  const amphi::Duration start = self.now();
  Pong pong = socket.call(Ping{self.rank()});
  self.expect(pong.n == self.rank() + 1, "got {}", pong.n);
  self.log("{} from {}", pong, socket.peer());
  self.record("round_trip", self.now() - start);
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("ping");
  app.role("server", server);
  app.role("client", client, 3);
  return app.main(argc, argv);
}
