// Agents with the property `nat`, each scenario in all three modes.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

std::string actors(std::string_view nat = "true") {
  return fmt::format(
      "<actor host='home' function='hidden'><prop id='nat' value='{}'/></actor>\n"
      "<actor host='cloud' function='open'/>",
      nat);
}

/// Records whether a call gets through, under this name.
void try_call(Agent& self, const Socket& peer, std::string_view name) {
  try {
    self.record(name, peer.call(Question{}).n);
  } catch (const Unreachable&) {
    self.record(name, 0);
  }
}

AMPHI_SUITE(Nat, "sim", "check", "run");

TEST_P(Nat, NobodyReachesItUnasked) {
  app.role("hidden", [](Agent& self) {
    self.listen(80);
    increment_server(self);
  });
  app.role("open", [](Agent& self) {
    self.on_lost([&](Address) { self.stop(); });
    to(self, "hidden").send(Note{});
    self.run();
    thrown_by<Unreachable>(self, [&] { self.connect("home:80", 20ms); });
    try_call(self, to(self, "hidden"), "reached");
    try_call(self, self.connect("home:80"), "reached");
  });
  ASSERT_TRUE(goes_well({deployment(actors("True"))}));
  EXPECT_EQ(count("reached"), 2);
  EXPECT_EQ(sum("reached"), 0);
}

TEST_P(Nat, APeerThatItHasSentToReachesItUntilItCloses) {
  app.role("hidden", [](Agent& self) {
    self.listen(80);
    const Socket open = to(self, "open");
    self.on<Note>([&](const Received<Note>&) {
      open.close();
      self.after(600ms, [&] { open.send(Note{}); });
    });
    open.send(Note{});
    increment_server(self);
  });
  app.role("open", [](Agent& self) {
    self.receive<Note>();
    try_call(self, self.connect("home:80", 0s), "while open");
    to(self, "hidden").send(Note{});
    self.sleep(300ms);
    try_call(self, to(self, "hidden"), "once closed");
    self.receive<Note>();
    try_call(self, to(self, "hidden"), "opened again");
  });
  ASSERT_TRUE(goes_well({deployment(actors())}));
  EXPECT_EQ(sum("while open"), 1);
  EXPECT_EQ(sum("once closed"), 0);
  EXPECT_EQ(sum("opened again"), 1);
}

TEST_P(Nat, ARestartOfEitherEndOrAStallClosesTheWay) {
  app.role("hidden", [](Agent& self) {
    if (!self.storage().get<bool>("has sent")) to(self, "open").send(Note{});
    self.storage().put("has sent", true);
    self.after(250ms, [&] {
      if (self.now() < 400ms) to(self, "open").send(Note{});
    });
    increment_server(self);
  });
  app.role("open", [](Agent& self) {
    self.sleep(700ms - self.now());
    try_call(self, to(self, "hidden"), "reached");
  });
  ASSERT_TRUE(goes_well({deployment(actors())}));
  EXPECT_EQ(sum("reached"), 1);
  for (const char* lines : {"450ms crash home\n500ms restart home", "450ms stop open\n500ms restart open",
                            "100ms partition home\n550ms heal"}) {
    ASSERT_TRUE(goes_well({deployment(actors()), faults(lines), "--stall=150ms"}));
    EXPECT_EQ(count("reached"), 1) << lines;
    EXPECT_EQ(sum("reached"), 0) << lines;
  }
}

TEST_P(Nat, ThoseThatItSpawnsAreInsideAndTwoBehindNatsNeverMeet) {
  app.role("hidden", [](Agent& self) {
    self.spawn("child", {std::to_string(self.rank())});
    try_call(self, to(self, "hidden", 1 - self.rank()), "the other");
    increment_server(self);
  });
  app.role("child", [](Agent& self) { try_call(self, to(self, "hidden", self.arg<int>(0)), "its parent"); }, 0);
  const std::string hidden = "<actor host='home' function='hidden'><prop id='nat' value='true'/></actor>";
  ASSERT_TRUE(goes_well({deployment(hidden + hidden)}));
  EXPECT_EQ(sum("its parent"), 2);
  EXPECT_EQ(sum("the other"), 0);
}

TEST_P(Nat, AnotherValueIsIgnoredWithAWarning) {
  app.role("hidden", increment_server);
  app.role("open", [](Agent& self) { try_call(self, to(self, "hidden"), "reached"); });
  ASSERT_TRUE(goes_well({deployment(actors("full-cone"))}));
  EXPECT_EQ(sum("reached"), 1);
  EXPECT_THAT(output, HasSubstr("deployment.xml:2: nat is true or false"));
}

}  // namespace
}  // namespace amphi::test
