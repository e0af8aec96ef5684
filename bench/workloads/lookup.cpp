// Each peer starts a lookup every ten seconds, which is routed over power-of-two fingers, as in Chord.
//
//   peer ROUNDS
#include <amphi/amphi.hpp>

#include <bit>

namespace {

struct Lookup {
  std::uint64_t key;
  std::uint64_t origin;
  bool is_found;
  amphi::Ballast rest;
};
AMPHI_MESSAGE(Lookup, key, origin, is_found, rest);

void peer(amphi::Agent& self) {
  const std::span peers = self.peers("peer");
  const std::uint64_t size = peers.size();
  const auto rank = static_cast<std::uint64_t>(self.rank());
  const auto rounds = self.arg<std::uint64_t>(0);
  const auto route = [&](Lookup lookup) {
    const std::uint64_t distance = (lookup.key + size - rank) % size;
    lookup.is_found = distance == 0;
    self.connect(peers[lookup.is_found ? lookup.origin : (rank + std::bit_floor(distance)) % size])
        .send(lookup);
  };
  const auto serve_until = [&](double time) {
    while (const auto lookup = self.receive<Lookup>(amphi::Duration(time) - self.now())) {
      if (!lookup->message.is_found) route(lookup->message);
    }
  };

  for (std::uint64_t round = 0; round < rounds; ++round) {
    serve_until(10 * (static_cast<double>(round) + static_cast<double>(rank) / static_cast<double>(size)));
    route({(rank + 1 + (rank * 7919 + round * 104729) % (size - 1)) % size, rank, false, 83});
  }
  serve_until(10 * static_cast<double>(rounds + 1));
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-lookup");
  app.role("peer", peer, 10'000, {"10"});
  return app.main(argc, argv);
}
