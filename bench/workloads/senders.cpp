// N senders of one message and a receiver of all: N! executions to check.
#include <amphi/amphi.hpp>

namespace {

struct Hello {
  int rank;
};
AMPHI_MESSAGE(Hello, rank);

void receiver(amphi::Agent& self) {
  for (std::size_t left = self.peers("sender").size(); left > 0; --left) self.receive<Hello>();
}

void sender(amphi::Agent& self) { self.connect(self.peers("receiver")[0]).send(Hello{self.rank()}); }

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-senders");
  app.role("receiver", receiver);
  app.role("sender", sender, 9);
  return app.main(argc, argv);
}
