// The roles of the service: `node` and `guest`, and `user`, which tests them.
#include "kademlia/roles.hpp"

#include <strings.h>

#include "kademlia/service/node.hpp"

namespace kademlia {
namespace {

using namespace std::chrono_literals;
using namespace service;

constexpr std::uint16_t default_port = 4200;

/// An agent's arguments. Those with a colon are members, and the others are known by their order.
class Arguments {
 public:
  Arguments(amphi::Agent& self, std::size_t most_others) : self_(self) {
    for (std::size_t index = 0; index < self.args().size(); ++index) {
      const std::string& text = self.args()[index];
      if (text.find(':') != std::string::npos) {
        add_member(text);
      } else if (others_.size() < most_others) {
        others_.push_back(index);
      } else {
        throw amphi::InputError(fmt::format("{:?} is one argument too many; a member is HOST:PORT", text));
      }
    }
  }

  template <class T>
  T other(std::size_t place, const T& fallback) const {
    return place < others_.size() ? self_.arg<T>(others_[place]) : fallback;
  }

  /// A bare number there is more likely a member's port.
  amphi::Duration period(amphi::Duration fallback) const {
    if (others_.size() > 1 && self_.args()[others_[1]].find_first_not_of("0123456789") == std::string::npos)
      throw amphi::InputError("PERIOD has a unit, as in 1h, and a member is HOST:PORT");
    return other(1, fallback);
  }

  Settings settings(bool is_guest) const {
    if (is_guest && members_.empty())
      throw amphi::InputError("nobody can reach this node, so give it the HOST:PORT of a member");
    return {.members = members_, .is_guest = is_guest};
  }

 private:
  void add_member(const std::string& text) {
    try {
      members_.push_back(self_.connect(text));
    } catch (const amphi::Error& error) {
      throw amphi::InputError(error.what());
    }
  }

  amphi::Agent& self_;
  std::vector<amphi::Socket> members_;
  std::vector<std::size_t> others_;
};

bool is_behind_nat(const amphi::Agent& self) {
  std::string word = self.property("nat").value_or("");
  std::erase(word, ' ');
  return strcasecmp(word.c_str(), "true") == 0;
}

void listen(amphi::Agent& self, const Arguments& arguments) {
  const std::uint16_t port = arguments.other(0, default_port);
  if (port == 0) throw amphi::InputError("a port is from 1 to 65535");
  self.listen(port);
}

/// A guest that asks itself or a deployed node, at random, until one can answer.
class User {
 public:
  User(amphi::Agent& self, Settings settings) : self_(self), guest_(self, std::move(settings)) {}

  void wait(amphi::Duration pause) {
    self_.after(pause, [this] { self_.stop(); });
    guest_.run();
  }

  void put(const std::string& key, const std::string& value) {
    insist(service::Put{key, value}, [](const Stored& stored) { return stored.copies > 0; });
  }

  std::optional<std::string> get(const std::string& key) {
    return insist(service::Get{key}, [](const Found& found) { return found.answers > 0; }).value;
  }

 private:
  template <class Request, class Reply = typename Request::Reply>
  Reply insist(const Request& request, const auto& is_good) {
    constexpr int max_tries = 100;
    const amphi::Peers nodes = self_.peers("node");
    for (int tries = 1;; ++tries) {
      const std::size_t rank = self_.random().below(nodes.size() + 1);
      std::optional<Reply> reply;
      const auto take = [&](std::optional<Reply> taken) {
        reply = std::move(taken);
        self_.stop();
      };
      call(self_.connect(rank < nodes.size() ? nodes[rank] : self_.address()), request, take, 10min);
      guest_.run();
      if (reply && is_good(*reply)) return *reply;
      self_.expect(tries < max_tries, "no node can answer {}", request);
      wait(1s);
    }
  }

  amphi::Agent& self_;
  Node guest_;
};

}  // namespace

void node(amphi::Agent& self) {
  const Arguments arguments(self, 3);
  Settings settings = arguments.settings(is_behind_nat(self));
  settings.period = arguments.period(settings.period);
  if (settings.period < 1s) throw amphi::InputError("PERIOD is at least 1s");
  constexpr std::uint64_t megabyte = 1'000'000;
  settings.capacity_bytes = static_cast<std::size_t>(std::min<std::uint64_t>(
      arguments.other<std::uint32_t>(2, 64) * megabyte, std::numeric_limits<std::size_t>::max()));
  listen(self, arguments);
  Node(self, std::move(settings)).run();
}

void guest(amphi::Agent& self) {
  const Arguments arguments(self, 1);
  Settings settings = arguments.settings(true);
  listen(self, arguments);
  Node(self, std::move(settings)).run();
}

void user(amphi::Agent& self) {
  const Arguments arguments(self, 3);
  const unsigned keys = arguments.other(0, 20U);
  const amphi::Duration pause = arguments.other(1, amphi::Duration(0));
  const std::string name = arguments.other(2, fmt::format("user{}", self.rank()));
  const auto key = [&](unsigned number) { return fmt::format("{}/{}", name, number); };

  User tester(self, arguments.settings(true));
  tester.wait(3s);  // Nodes that start together take a moment to find each other.
  for (const char* value : {"old", "new"}) {
    for (unsigned number = 0; number < keys; ++number) tester.put(key(number), value);
  }
  tester.wait(pause);
  for (unsigned number = 0; number < keys; ++number) {
    const amphi::Duration start = self.now();
    const std::optional<std::string> value = tester.get(key(number));
    self.expect(value.has_value(), "{} is lost", key(number));
    self.expect(value == "new", "{} has lost its last value", key(number));
    self.record("get_time", self.now() - start);
  }
  self.log("{} values were stored and found", keys);
}

}  // namespace kademlia
