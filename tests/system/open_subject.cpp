// The program that the system tests run as an open node. It is built twice, the second time as a later version.
#include <iostream>
#include <thread>

#include "tests/open/store_app.hpp"

namespace {

struct Sum {
  static constexpr bool evolves = true;
#ifdef LATER_VERSION
  std::string by = "later";
#endif
  int total = 0;
};
struct Add {
  static constexpr bool evolves = true;
  using Reply = Sum;
#ifdef LATER_VERSION
  int times = 1;
#endif
  int n = 0;
};
#ifdef LATER_VERSION
AMPHI_MESSAGE(Sum, by, total);
AMPHI_MESSAGE(Add, times, n);
#else
AMPHI_MESSAGE(Sum, total);
AMPHI_MESSAGE(Add, n);
#endif

/// adder PORT [TIME_TO_STOP]: keeps a sum in storage, and logs and records under each name that it is sent.
void adder(amphi::Agent& self) {
  self.listen(self.arg<int>(0));
  self.serve<Add>([&](const Add& add) {
    Sum sum = self.storage().get<Sum>("sum").value_or(Sum());
    sum.total += add.n;
    self.storage().put("sum", sum);
    return sum;
  });
  self.on<amphi::test::Text>([&](const amphi::Received<amphi::test::Text>& name) {
    self.log("{}", name.message.text);
    self.record(name.message.text, 2.5);
  });
  self.on_stop([&] {
    self.warn("stopping");
    self.sleep(self.arg(1, amphi::Duration(0)));
  });
  self.log("ready");
  self.run();
}

/// Adds ones until its input ends, and prints each total. Any failure ends the process.
int load(const char* node) {
  const amphi::Client client(node);
  std::atomic<bool> is_done = false;
  const std::jthread watch([&] { is_done = std::cin.get() == EOF; });
  for (Add one; !is_done;) {
    one.n = 1;
    std::cout << client.call(one).total << '\n' << std::flush;
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc == 3 && argv[1] == std::string_view("load")) return load(argv[2]);
  amphi::App app = amphi::test::store_app();
  app.role("adder", adder, 0);
  return app.main(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
