// SWIM: each member probes one other a period, and what it finds out spreads on the probes themselves.
//
//   member [PERIOD [PERIODS [FAILURES]]]     the last FAILURES members fail after the first period
#include <set>

#include "gossip/swim.hpp"

namespace {

struct Failed {};
struct FinalView {
  std::vector<amphi::Address> failed;
};
AMPHI_MESSAGE(Failed);
AMPHI_MESSAGE(FinalView, failed);

void member(amphi::Agent& self) {
  const std::span members = self.peers("member");
  const amphi::Duration period = self.arg(0, amphi::Duration(1));
  const unsigned periods = self.arg(1, 60U);
  const bool fails = self.rank() + self.arg<std::size_t>(2, 1) >= members.size();

  gossip::Swim swim(self, period);
  self.run_for(self.random().uniform() * period);
  swim.run_period();
  if (fails) {
    self.announce(Failed{});
    return;
  }
  for (unsigned done = 1; done < periods; ++done) swim.run_period();

  FinalView view;
  for (int rank = 0; rank < std::ssize(members); ++rank) {
    if (swim.has_failed(rank)) view.failed.push_back(members[rank]);
  }
  self.record("members_in_view", static_cast<double>(members.size() - view.failed.size()));
  self.announce(view);
  self.run();  // Others may still probe.
}

void views_are_true(amphi::Monitor& monitor) {
  const auto failures = monitor.events<Failed>();
  const auto views = monitor.events<FinalView>();
  std::set<amphi::Address> survivors;
  for (const auto& view : views) survivors.insert(view.from);
  for (const auto& [view, holder, time] : views) {
    for (const auto& failure : failures)
      monitor.expect(std::ranges::count(view.failed, failure.from) > 0, "{} missed that {} failed", holder,
                     failure.from);
    for (const amphi::Address given_up : view.failed)
      monitor.expect(!survivors.contains(given_up), "{} gave up {}, which is alive", holder, given_up);
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("gossip");
  app.role("member", member, amphi::EveryHost{100});
  app.monitor("views are true", views_are_true);
  app.defaults("check", {"--agent", "member:4 1s 20", "--strategy", "pct", "--executions", "1000"});
  app.defaults("run", {"--agent", "member:6 60ms 25"});
  return app.main(argc, argv);
}
