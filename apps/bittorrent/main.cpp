// BitTorrent: peers trade the pieces of a file, rarest first, with those that give the most back.
//
// The service, which anybody joins through any member:
//   share FILE PORT [MEMBER...]       offers a file
//   fetch FILE PORT MEMBER...         downloads it, and offers it too
//
// An experiment, in which a tracker introduces a fixed set of peers:
//   tracker
//   seed [file PATH | bytes SIZE]     a real file, or a made-up one; by default of 10 MB
//   leech [FOLDER]                    saves its copy as FOLDER/leech-RANK
#include "bittorrent/files/memory_file.hpp"
#include "bittorrent/peer.hpp"
#include "bittorrent/service/service.hpp"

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

/// A peer among trusted ones, whom the tracker introduces.
class TrackedPeer : Peer::Owner {
 public:
  TrackedPeer(amphi::Agent& self, Copy& copy) : self_(self), peer_(self, copy, *this, Peer::min_pipeline) {
    self.on<Swarm>([this](const amphi::Received<Swarm>& swarm) {
      for (const amphi::Address address : swarm.message.peers) peer_.connect(address);
    });
    self.on_lost([this](amphi::Address address) { peer_.forget(address); });
  }

  void retry_requests() { peer_.retry_requests(); }

 private:
  void complain(amphi::Address address, const std::string& offence) override {
    self_.expect(false, "{} {}", address, offence);
  }

  amphi::Agent& self_;
  Peer peer_;
};

Copy copy_in(MemoryFile& file, Metainfo metainfo, bool is_whole) {
  Bitfield has(metainfo.digests.size(), is_whole);
  return {file, {file.size(), std::move(metainfo.digests)}, std::move(has)};
}

void seed(amphi::Agent& self) {
  const auto source = self.arg<std::string>(0, "bytes");
  if (source != "file" && source != "bytes")
    throw amphi::InputError("write seed file PATH, or seed bytes SIZE");
  MemoryFile file =
      source == "file" ? MemoryFile::load(self.arg<std::string>(1)) : MemoryFile::make_up(self.arg(1, 1e7));
  const Metainfo metainfo{describe(file, max_pieces).digests};
  Copy copy = copy_in(file, metainfo, true);
  TrackedPeer peer(self, copy);
  connect_to_tracker(self).send(metainfo);
  connect_to_tracker(self).send(Announce{});
  self.run();
}

void leech(amphi::Agent& self) {
  const amphi::Socket tracker = connect_to_tracker(self);
  Metainfo metainfo = tracker.call(GetMetainfo{});
  MemoryFile file(metainfo.digests.size());
  Copy copy = copy_in(file, std::move(metainfo), false);
  TrackedPeer peer(self, copy);
  tracker.send(Announce{});

  std::size_t missing_before = copy.missing();
  int fruitless_periods = 0;
  const amphi::Timer watch = self.every(announce_period, [&] {
    fruitless_periods =
        std::exchange(missing_before, copy.missing()) == copy.missing() ? fruitless_periods + 1 : 0;
    if (fruitless_periods == 0) return;
    self.expect(fruitless_periods < max_fruitless_periods, "{} pieces never came", copy.missing());
    peer.retry_requests();
    tracker.send(Announce{});
  });
  while (copy.missing() > 0) self.run_one();
  watch.cancel();

  self.record("download_time", self.now());
  if (!self.args().empty()) file.save(fmt::format("{}/leech-{}", self.args()[0], self.rank()));
  self.run();  // It stays as a seed.
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bittorrent");
  app.role("tracker", tracker);
  app.role("seed", seed);
  app.role("leech", leech, amphi::EveryHost{30});
  app.role("share", share, 0);
  app.role("fetch", fetch, 0);
  app.defaults("check", {"--agent", "tracker", "--agent", "seed bytes 7e5", "--agent", "leech:3", "--strategy",
                         "pct", "--executions", "1000"});
  app.defaults("run", {"--agent", "tracker", "--agent", "seed file /proc/self/exe", "--agent", "leech:4"});
  return app.main(argc, argv);
}
