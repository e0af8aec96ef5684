// BitTorrent: peers that a tracker introduces trade pieces, rarest first, with those that give the most back.
//
//   tracker
//   seed [file PATH | bytes SIZE]     a real file, or a made-up one; by default of 10 MB
//   leech [FOLDER]                    saves its copy as FOLDER/leech-RANK
#include "bittorrent/peer.hpp"

namespace {

using namespace std::chrono_literals;
using namespace bittorrent;

constexpr std::size_t max_introductions = 20;
constexpr amphi::Duration announce_period = 60s;
constexpr int max_fruitless_periods = 30;

void tracker(amphi::Agent& self) {
  Metainfo metainfo = self.receive<Metainfo>().message;
  std::vector<amphi::Address> swarm;
  self.serve<GetMetainfo>([&](GetMetainfo) { return metainfo; });
  self.on<Announce>([&](const amphi::Received<Announce>& announce) {
    std::erase(swarm, announce.from.peer());
    const std::size_t count = std::min(swarm.size(), max_introductions);
    for (std::size_t i = 0; i < count; ++i)
      std::swap(swarm[i], swarm[i + self.random().below(swarm.size() - i)]);
    announce.from.send(Swarm{{swarm.begin(), swarm.begin() + static_cast<std::ptrdiff_t>(count)}});
    swarm.push_back(announce.from.peer());
  });
  self.run();
}

amphi::Socket connect_to_tracker(amphi::Agent& self) {
  if (self.peers("tracker").empty()) throw amphi::InputError("a swarm needs a tracker");
  return self.connect(self.peers("tracker").front());
}

void seed(amphi::Agent& self) {
  const auto source = self.arg<std::string>(0, "bytes");
  if (source != "file" && source != "bytes")
    throw amphi::InputError("write seed file PATH, or seed bytes SIZE");
  std::vector<Piece> pieces =
      source == "file" ? read_pieces(self.arg<std::string>(1)) : make_up_pieces(self.arg(1, 1e7));
  const Metainfo metainfo = describe(pieces);
  const Peer peer(self, metainfo, std::move(pieces));
  connect_to_tracker(self).send(metainfo);
  connect_to_tracker(self).send(Announce{});
  self.run();
}

void leech(amphi::Agent& self) {
  const amphi::Socket tracker = connect_to_tracker(self);
  Peer peer(self, tracker.call(GetMetainfo{}), {});
  tracker.send(Announce{});

  std::size_t missing_before = peer.missing();
  int fruitless_periods = 0;
  const amphi::Timer watch = self.every(announce_period, [&] {
    fruitless_periods =
        std::exchange(missing_before, peer.missing()) == peer.missing() ? fruitless_periods + 1 : 0;
    if (fruitless_periods == 0) return;
    self.expect(fruitless_periods < max_fruitless_periods, "{} pieces never came", peer.missing());
    peer.retry_requests();
    tracker.send(Announce{});
  });
  while (peer.missing() > 0) self.run_one();
  watch.cancel();

  self.record("download_time", self.now());
  if (!self.args().empty())
    write_pieces(fmt::format("{}/leech-{}", self.args()[0], self.rank()), peer.pieces());
  self.run();  // It stays as a seed.
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bittorrent");
  app.role("tracker", tracker);
  app.role("seed", seed);
  app.role("leech", leech, amphi::EveryHost{30});
  app.defaults("check", {"--agent", "tracker", "--agent", "seed bytes 7e5", "--agent", "leech:3", "--strategy",
                         "pct", "--executions", "1000"});
  app.defaults("run", {"--agent", "tracker", "--agent", "seed file /proc/self/exe", "--agent", "leech:4"});
  return app.main(argc, argv);
}
