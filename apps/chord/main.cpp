// Chord, with the ring maintenance that Zave corrected, or with the original.
//
//   peer [SECOND [RULES]]                  SECOND scales all periods; RULES is corrected or original
//   auditor [SECOND [WAIT [TOLERANCE]]]    judges the ring WAIT seconds after the last join
#include "chord/auditor.hpp"
#include "chord/peer.hpp"

namespace {

chord::Timing timing_of(const amphi::Agent& self) {
  const amphi::Duration second = self.arg(0, amphi::Duration(1));
  if (second.count() == 0) throw amphi::InputError("a second must last longer than 0");
  return {second};
}

void peer(amphi::Agent& self) {
  const auto rules = self.arg<std::string>(1, "corrected");
  if (rules != "corrected" && rules != "original")
    throw amphi::InputError(fmt::format("the rules are corrected or original, not \"{}\"", rules));
  chord::Peer node(self, timing_of(self),
                   rules == "original" ? chord::Rules::original : chord::Rules::corrected);
  node.live();
  self.run();  // Others may be in the middle of a lookup.
}

void auditor(amphi::Agent& self) {
  const chord::Timing timing = timing_of(self);
  self.sleep(chord::joining_time(self, timing) + self.arg(1, 180.0) * timing.second);
  chord::audit(self, timing, self.arg(2, 0.0));
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("chord");
  app.role("peer", peer, amphi::EveryHost{100});
  app.role("auditor", auditor);
  app.defaults("check", {"--agent", "peer:4", "--agent", "auditor 1s 30", "--crashes", "1", "--timeouts", "0",
                         "--until", "400s"});
  app.defaults("run", {"--agent", "peer:8 10ms", "--agent", "auditor 10ms 100"});
  return app.main(argc, argv);
}
