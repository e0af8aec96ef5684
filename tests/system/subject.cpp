// The program that the system tests start, kill, partition and run on other machines.
#include <amphi/amphi.hpp>
#include <amphi/text_file.hpp>

#include <fmt/ranges.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <fstream>
#include <iostream>

namespace {

using namespace std::chrono_literals;
using amphi::Agent;

struct Count {
  std::int64_t n;
  std::string padding;
};
struct Total {
  std::int64_t n;
};
struct Add {
  std::int64_t n;
  using Reply = Total;
};
AMPHI_MESSAGE(Count, n, padding);
AMPHI_MESSAGE(Total, n);
AMPHI_MESSAGE(Add, n);

amphi::Socket first(Agent& self, std::string_view role) { return self.connect(self.peers(role)[0]); }
void introduce(Agent& self) { self.log("pid {} rank {}", getpid(), self.rank()); }

/// Keeps a total in storage.
void store(Agent& self) {
  self.listen(7000);
  introduce(self);
  self.serve<Add>([&](const Add& add) {
    const Total total{self.storage().get<std::int64_t>("total").value_or(0) + add.n};
    self.storage().put("total", total.n);
    if (total.n == self.arg(0, -1)) std::raise(self.arg(1, SIGKILL));
    return total;
  });
  self.run();
}

/// adder GOAL [ADDRESS]: adds ones until the total is reached, and expects that no acknowledged one is lost.
void adder(Agent& self) {
  introduce(self);
  const amphi::Socket server =
      self.args().size() > 1 ? self.connect(self.arg<std::string>(1), 20s) : first(self, "store");
  for (std::int64_t total = 0; total < self.arg<int>(0);) {
    try {
      const std::int64_t before = std::exchange(total, server.call(Add{1}).n);
      self.expect(total > before, "the total went from {} to {}", before, total);
    } catch (const amphi::Unreachable&) {
      self.record("unreachable", 1);
      self.connect(server.peer(), 2s);
    }
  }
}

/// source COUNT BYTES PAUSE
void source(Agent& self) {
  introduce(self);
  self.on_lost([&](amphi::Address peer) {
    self.log("lost {}", peer);
    self.record("losses", 1);
  });
  Count count{0, std::string(self.arg<std::size_t>(1), 's')};
  for (; count.n < self.arg<int>(0); ++count.n) {
    first(self, "sink").send(count);
    self.run_for(self.arg<amphi::Duration>(2));
  }
  self.log("sent all");
  self.run();
}

/// sink [FLOPS]: computes first. Expects no repeat and no reordering, and counts the gaps.
void sink(Agent& self) {
  introduce(self);
  std::int64_t next = 0;
  self.on<Count>([&](const amphi::Received<Count>& count) {
    self.expect(count.message.n >= next, "{} came after {}", count.message.n, next - 1);
    if (count.message.n > next) self.record("gaps", 1);
    if (next == 0) self.log("flowing");
    next = count.message.n + 1;
    self.record("received", 1);
  });
  self.compute(self.arg(0, 0.0));
  self.run();
}

/// Sends twice, and then stays in code of its own until the file that it is given exists.
void hermit(Agent& self) {
  self.sleep(0s);
  for (std::int64_t n = 0; n < 2; ++n) first(self, "sink").send(Count{n, ""});
  introduce(self);
  while (access(self.arg<std::string>(0).c_str(), F_OK) != 0) usleep(1000);
}

void all_to_all(Agent& self) {
  const std::span peers = self.peers("all");
  for (const amphi::Address peer : peers) self.connect(peer).send(Total{self.rank()});
  std::int64_t sum = 0;
  for (std::size_t left = peers.size(); left > 0; --left) sum += self.receive<Total>().message.n;
  self.expect(2 * sum == std::ssize(peers) * (std::ssize(peers) - 1));
}

void server(Agent& self) {
  self.serve<Add>([](const Add& add) { return Total{add.n}; });
  self.run();
}

void client(Agent& self) {
  for (int n = 0; n < 3; ++n)
    self.expect(first(self, "server").call(Add{self.rank() + n}).n == self.rank() + n);
}

void gambler(Agent& self) { self.record("drawn", static_cast<double>(self.random().below(1'000'000))); }

void echo(Agent& self) {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  self.log("on {} with <{}>", name.data(), fmt::join(self.args(), "><"));
}

/// Ends its process in a way that Amphi cannot catch.
void quitter(Agent& self) {
  self.sleep(1ms);
  syscall(SYS_exit_group, self.arg(0, 0));
}

// For signals and outputs

/// Never blocks once it has chosen the last of its options, which under check is after some executions.
void grinder(Agent& self) {
  if (self.arg(0, 1) > 1 && self.choose(self.arg<int>(0)) + 1 < self.arg<int>(0)) return;
  std::cerr << "[grinder] pid " << getpid() << '\n';
  for (std::map<std::uint64_t, std::string> heap;;)
    heap[self.random().below(1000)] = std::string(self.random().below(5000), 'g');
}

/// printer printf|cout|log LINES [fails]
void printer(Agent& self) {
  const auto way = self.arg<std::string>(0);
  for (int line = 0; line < self.arg<int>(1); ++line) {
    if (way == "printf") std::printf("line %d\n", line);
    if (way == "cout") std::cout << "line " << line << '\n';
    if (way == "log") self.log("line {}", line);
    if (line % 100 == 99) self.sleep(1ms);
  }
  self.expect(self.args().size() < 3, "it fails as told");
}

/// scribe write_text|ofstream|storage FILE BYTES
void scribe(Agent& self) {
  const auto way = self.arg<std::string>(0);
  const std::string text(self.arg<std::size_t>(2), 's');
  if (way == "write_text") amphi::write_text(self.arg<std::string>(1), text);
  if (way == "ofstream") std::ofstream(self.arg<std::string>(1)) << text;
  if (way == "storage") self.storage().put("text", text);
}

// For traces

/// labeller CATEGORY TEXT: computes and sends with the category, and then without.
void labeller(Agent& self) {
  for (const std::string& category : {self.arg<std::string>(0), std::string()}) {
    self.category(category);
    self.compute(2e7);
    first(self, "sink").send(Count{category.empty() ? 1 : 0, self.arg<std::string>(1)});
  }
  self.log("{}", self.arg<std::string>(1));
}

/// painter COUNT: sends that many messages, each in a category of its own.
void painter(Agent& self) {
  for (std::int64_t n = 0; n < self.arg<int>(0); ++n) {
    self.category(std::to_string(n));
    first(self, "sink").send(Count{n, ""});
  }
}

/// parent COUNT: spawns a gambler every millisecond.
void parent(Agent& self) {
  for (int n = 0; n < self.arg<int>(0); ++n) {
    self.spawn("gambler");
    self.sleep(1ms);
  }
}

/// Rank 1 calls rank 0 twice, and fails with the error that answers its second call.
void unlucky(Agent& self) {
  if (self.rank() == 0) {
    self.serve<Add>(
        [](const Add& add) { return add.n == 0 ? Total{} : throw std::runtime_error("<b>too much"); });
    self.run();
  } else {
    for (const int n : {0, 1}) first(self, "unlucky").call(Add{n});
  }
}

/// Wrongly expects the first of two numbers to be rank 0's. Its child takes no part in that.
void judge(Agent& self) {
  self.spawn("echo");
  const std::int64_t winner = self.receive<Total>().message.n;
  self.expect(winner == 0, "{} came first", winner);
  self.receive<Total>();
}

void racer(Agent& self) { first(self, "judge").send(Total{self.rank()}); }

// Native data representation

struct Inner {
  short small;
  std::vector<std::string> words;
  bool operator==(const Inner&) const = default;
};
struct Sample {
  bool flag = true;
  char letter = 'a';
  std::int64_t wide = -(std::int64_t{1} << 40);
  long native = -70'000;
  float single = 1.5F;
  std::vector<double> reals = {0.1, -2e300};
  std::vector<long> natives = {1, -2};
  std::array<std::uint16_t, 2> pair = {0x0102, 0xfffe};
  std::u16string wide_text = u"ü€";
  std::map<int, Inner> nested = {{7, {-3, {"é", ""}}}};
  std::variant<int, std::optional<std::chrono::milliseconds>> choice = 1500ms;
  amphi::Address address;
  bool operator==(const Sample&) const = default;
  using Reply = Sample;
};
struct Edge {
  long native;
  char letter;
  using Reply = Total;
};
AMPHI_FIELDS(Inner, small, words);
AMPHI_MESSAGE(Sample, flag, letter, wide, native, single, reals, natives, pair, wide_text, nested, choice,
              address);
AMPHI_MESSAGE(Edge, native, letter);

/// Two of these call each other, and log what the other makes of values that may not fit.
void foreigner(Agent& self) {
  const auto sample_from = [](amphi::Address address) { return Sample{.address = address}; };
  const amphi::Socket other = self.connect(self.peers("foreigner")[1 - self.rank()]);
  const auto ask = [&] {
    self.expect(other.call(sample_from(self.address())) == sample_from(other.peer()));
    for (const auto& [name, edge] :
         {std::pair("long", Edge{std::numeric_limits<long>::max(), 0}), {"char", Edge{0, '\xe9'}}}) {
      try {
        other.call(edge);
        self.log("{} fits", name);
      } catch (const amphi::RemoteError& error) {
        self.log("{}", error.cause());
      }
    }
    other.send(Total{});
  };
  self.serve<Sample>([&](const Sample& sample) {
    self.expect(sample == sample_from(other.peer()), "got {}", sample);
    return sample_from(self.address());
  });
  self.serve<Edge>([](const Edge& edge) { return Total{edge.native}; });
  self.on<Total>([&](const auto& /*done*/) { self.stop(); });
  if (self.rank() == 0) ask();
  self.run();
  if (self.rank() == 1) ask();
}

int shared_count = 0;

void sharer(Agent& self) { shared_count += 1 + self.choose(2); }

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("subject");
  const std::map<std::string, void (*)(Agent&)> roles = {
      {"store", store},   {"adder", adder},     {"source", source},       {"sink", sink},
      {"hermit", hermit}, {"all", all_to_all},  {"server", server},       {"client", client},
      {"echo", echo},     {"quitter", quitter}, {"foreigner", foreigner}, {"labeller", labeller},
      {"judge", judge},   {"racer", racer},     {"gambler", gambler},     {"painter", painter},
      {"parent", parent}, {"unlucky", unlucky}, {"sharer", sharer}};
  for (const auto& [name, body] : roles) app.role(name, body, 0);
  app.role("grinder", grinder, 0).role("printer", printer, 0).role("scribe", scribe, 0);
  return app.main(argc, argv);
}
