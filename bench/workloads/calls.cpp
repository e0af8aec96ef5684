// Client K calls server K on one connection, and records how long its last call took.
//
//   client PAUSE BYTES [PAUSE BYTES...]
#include <amphi/amphi.hpp>

namespace {

struct Done {};
struct Data {
  amphi::Ballast ballast;
  using Reply = Done;
};
AMPHI_MESSAGE(Done);
AMPHI_MESSAGE(Data, ballast);

void server(amphi::Agent& self) {
  self.serve<Data>([](const Data& /*data*/) { return Done{}; });
  self.run();
}

void client(amphi::Agent& self) {
  amphi::Socket socket = self.connect(self.peers("server")[self.rank()]);
  amphi::Duration start{};
  for (std::size_t step = 0; step < self.args().size(); step += 2) {
    self.sleep(amphi::Duration(self.arg<double>(step)));
    start = self.now();
    socket.call(Data{amphi::Ballast{self.arg<double>(step + 1)}});
  }
  self.record("client " + std::to_string(self.rank()), (self.now() - start).count());
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-calls");
  app.role("server", server);
  app.role("client", client);
  return app.main(argc, argv);
}
