// The BitTorrent service with one more role, `rogue MEMBER MISCHIEF`, which joins and then misbehaves.
#include "bittorrent/files/made_up_file.hpp"
#include "bittorrent/service/messages.hpp"
#include "bittorrent/service/service.hpp"

namespace {

using namespace std::chrono_literals;
using namespace bittorrent;

/// Offers all pieces, and answers each request with what `spoil` makes of the made-up block.
void upload(amphi::Agent& self, const amphi::Socket& victim, const Torrent& torrent,
            const std::function<void(Piece&)>& spoil) {
  self.on<Request>([spoil, size = torrent.size](const amphi::Received<Request>& request) {
    Piece block = make_up_file(size)->read(request.message.index);
    spoil(block);
    request.from.send(block);
  });
  victim.send(Choke{false});
}

void misbehave(amphi::Agent& self, const amphi::Socket& victim, const Torrent& torrent) {
  const auto mischief = self.arg<std::string>(1);
  const int number = self.arg(2, 0);
  victim.send(Handshake{Bitfield(mischief == "bitfield" ? number : torrent.digests.size(), true), false});
  if (mischief == "have") victim.send(Have{number});
  if (mischief == "request") victim.send(Request{number});
  if (mischief == "block") victim.send(Piece{number});
  if (mischief == "silence") victim.send(Choke{false});
  if (mischief == "length") upload(self, victim, torrent, [](Piece& block) { ++block.padding.bytes; });
  if (mischief == "corrupt") {
    upload(self, victim, torrent, [number](Piece& block) {
      if (block.index % 4 == number) block.bytes[0] = 'x';
    });
  }
  if (mischief == "flood") {
    victim.send(Interest{true});
    for (int request = 0; request < 1000; ++request) victim.send(Request{0});
  }
}

void rogue(amphi::Agent& self) {
  const amphi::Socket port = self.connect(self.arg<std::string>(0));
  std::optional<Torrent> torrent;
  while (!(torrent = port.call(GetTorrent{}).torrent)) self.sleep(10ms);
  const amphi::Socket victim = self.connect(port.call(GetMembers{}).sender);
  self.on<GetMembers>([&](const amphi::Received<GetMembers>& request) {
    request.reply({id_of(*torrent), self.address(), request.from.peer() == victim.peer()});
  });
  self.serve<GetReceipt>([](GetReceipt request) { return Receipt{request.number + 1}; });
  self.on<Goodbye>([&](const amphi::Received<Goodbye>&) { self.stop(); });
  misbehave(self, victim, *torrent);
  self.run();

  victim.send(Handshake{Bitfield(torrent->digests.size()), false});
  self.expect(!port.call(GetMembers{}).knows_caller, "the rogue was let in again");
  self.record("shunned", 1);
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bittorrent");
  app.role("share", share).role("fetch", fetch).role("rogue", rogue);
  return app.main(argc, argv);
}
