// A program in two generations, which test_upgrade.py lets talk to each other and share storage. GENERATION is
// 1 or 2.
#include <amphi/amphi.hpp>

namespace {

#if GENERATION == 1
struct Hello {
  int n = 1;
};
struct Entry {
  std::string dropped = "old";
  int value = 0;
  static constexpr bool evolves = true;
};
struct Retyped {
  int n = 0;
  using Reply = Entry;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Hello, n);
AMPHI_MESSAGE(Entry, dropped, value);
#else
struct Hello {
  int n = 2;
  int added = 3;
  static constexpr bool evolves = true;
};
struct Entry {
  int value = 0;
  double ttl = 60;
  static constexpr bool evolves = true;
};
struct Retyped {
  double n = 0;
  using Reply = Entry;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Hello, n, added);
AMPHI_MESSAGE(Entry, value, ttl);
#endif

struct Last {
  std::vector<Entry> entries;
  using Reply = Entry;
};
AMPHI_MESSAGE(Retyped, n);
AMPHI_MESSAGE(Last, entries);

void server(amphi::Agent& self) {
  self.on<Hello>([&](const amphi::Received<Hello>& hello) { self.log("got {}", hello.message); });
  self.on<Entry>([&](const amphi::Received<Entry>& entry) { self.log("got {}", entry.message); });
  self.serve<Last>([](const Last& last) { return last.entries.back(); });
  self.serve<Retyped>([](const Retyped&) { return Entry(); });
  self.run();
}

void client(amphi::Agent& self) {
  const amphi::Socket server = self.connect(self.peers("server")[0]);
  server.send(Hello());
  server.send(Entry{.value = 4});
  self.log("answered {}", server.call(Last{{{.value = 5}, {.value = 6}}}));
  try {
    server.call(Retyped());
  } catch (const amphi::RemoteError& error) {
    self.log("refused: {}", error.cause());
  }
}

void keeper(amphi::Agent& self) {
  const Entry entry = self.storage().get<Entry>("entry").value_or(Entry());
  self.log("kept {}", entry);
  self.storage().put("entry", Entry{.value = entry.value + 1});
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("generation");
  app.role("server", server);
  app.role("client", client);
  app.role("keeper", keeper);
  return app.main(argc, argv);
}
