// A small service for the tests of open nodes.
#pragma once

#include <amphi/amphi.hpp>

namespace amphi::test {

using namespace std::chrono_literals;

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
  const auto address = [&] { return order.address ? order.address : *self.storage().get<Address>("peer"); };
  const Socket peer = order.text.empty() ? self.connect(address()) : self.connect(order.text);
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

}  // namespace amphi::test
