// Plays a time-independent trace: lines of AGENT ACTION ARGUMENT..., which say what was done but not when.
//
//   player [TRACE]     "{}" in TRACE stands for the player's rank, for traces of one file an agent
#include "common/samples.hpp"
#include "replay/player.hpp"

namespace {

/// `mark NAME` records when it is reached. It is also a pattern for actions of your own.
void mark(replay::Player& player, const replay::Trace& line) {
  player.self.record(line.word(0), player.self.now());
}

}  // namespace

int main(int argc, char** argv) {
  replay::Actions actions = replay::standard_actions();
  actions["mark"] = {1, mark};

  amphi::App app("replay");
  app.role(
      "player",
      [&](amphi::Agent& self) { replay::play(self, self.arg(0, apps::sample("ring.trace")), actions); }, 3);
  return app.main(argc, argv);
}
