// A small service for the tests of open nodes, and ways to start it.
#pragma once

#include <gmock/gmock.h>

#include <amphi/amphi.hpp>

#include "tests/real/event_loop.hpp"
#include "tests/support/scratch.hpp"

namespace amphi::test {

using namespace std::chrono_literals;
using Words = std::vector<std::string>;

struct Text {
  std::string text;
};
struct Put {
  std::string key;
  std::string value;
};
struct Get {
  using Reply = Text;
  std::string key;
};
struct Addresses {
  std::vector<Address> all;
};
/// Gives the node's own address, that of its port, and that of an agent which it spawns.
struct WhoAreYou {
  using Reply = Addresses;
};
/// Has the node call Get at an address, or else at a text, or else at the address that it has stored.
struct GetAt {
  using Reply = Text;
  std::string key;
  Address address;
  std::string text;
  bool stores_address = false;
};
/// Is never answered.
struct Hang {
  using Reply = Text;
};
/// The node knows this type, but reads none.
struct Unread {
  std::string bytes;
};
AMPHI_MESSAGE(Text, text);
AMPHI_MESSAGE(Put, key, value);
AMPHI_MESSAGE(Get, key);
AMPHI_MESSAGE(Addresses, all);
AMPHI_MESSAGE(WhoAreYou);
AMPHI_MESSAGE(GetAt, key, address, text, stores_address);
AMPHI_MESSAGE(Hang);
AMPHI_MESSAGE(Unread, bytes);

inline std::string get_at(Agent& self, const GetAt& order) {
  if (order.stores_address) self.storage().put("peer", order.address);
  const Socket peer = !order.text.empty() ? self.connect(order.text)
                      : order.address     ? self.connect(order.address)
                                          : self.connect(*self.storage().get<Address>("peer"));
  try {
    return peer.call(Get{order.key}, 20s).text;
  } catch (const Unreachable&) {
    return "unreachable";
  }
}

/// Its arguments are a port, or 0, and whether it notes under "lost" whom it has lost.
inline void store(Agent& self) {
  const Address port = self.arg<int>(0) != 0 ? self.listen(self.arg<int>(0)) : Address();
  std::map<std::string, std::string> values;
  std::vector<Received<Hang>> hanging;
  self.on<Put>([&](const Received<Put>& put) { values[put.message.key] = put.message.value; });
  self.serve<Get>([&](const Get& get) {
    if (get.key == "throw") throw std::runtime_error("as asked");
    return Text{values[get.key]};
  });
  self.serve<WhoAreYou>(
      [&](WhoAreYou /*ask*/) { return Addresses{{self.address(), port, self.spawn("child")}}; });
  self.serve<GetAt>([&](const GetAt& order) { return Text{get_at(self, order)}; });
  self.on<Hang>([&](const Received<Hang>& call) { hanging.push_back(call); });
  if (self.arg(1, false)) self.on_lost([&](Address peer) { values["lost"] += to_string(peer) + ' '; });
  self.on_stop([&] { self.record("values at the stop", static_cast<double>(values.size())); });
  self.run();
}

inline App store_app() {
  App app("store");
  app.role("store", store);
  app.role(
      "child",
      [](Agent& self) {
        self.serve<Get>([](const Get& get) { return Text{"child's " + get.key}; });
        self.run();
      },
      0);
  return app;
}

class OpenNodes : public testing::Test {
 protected:
  std::string port(std::size_t index) const { return std::to_string(ports_.at(index).endpoint().port); }
  std::string place(std::size_t index) const { return "127.0.0.1:" + port(index); }

  Node start(std::size_t index, const Words& more = {}) const { return start_with({port(index)}, more); }

  static Node start_with(const Words& args, const Words& more = {}) {
    Words words = {"agent", "store"};
    for (const Words& part : {args, {"--open", "--quiet"}, more})
      words.insert(words.end(), part.begin(), part.end());
    return store_app().start(words);
  }

  std::string key_file(const std::string& name) const {
    const std::string path = scratch.write(name, name + " is a long enough secret\n");
    std::filesystem::permissions(path, std::filesystem::perms::owner_all);
    return path;
  }

  Scratch scratch;

 private:
  std::array<real::ReservedPort, 3> ports_;
};

/// Whether the condition comes true before only a failing test would wait.
inline bool eventually(const std::function<bool()>& condition) {
  for (const auto limit = real::Clock::now() + real::patience; real::Clock::now() < limit;) {
    if (condition()) return true;
    std::this_thread::sleep_for(5ms);
  }
  return false;
}

template <class Exception, class Action>
std::string what_is_thrown(const Action& action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "nothing is thrown";
}

inline std::ptrdiff_t open_descriptors() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

}  // namespace amphi::test
