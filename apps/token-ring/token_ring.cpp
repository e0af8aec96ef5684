// A token goes round a ring.
//
//   member [LAPS [BYTES]]
#include <amphi/amphi.hpp>

namespace {

struct Token {
  std::int64_t hops;
  amphi::Ballast payload;
};
AMPHI_MESSAGE(Token, hops, payload);

void member(amphi::Agent& self) {
  const int laps = self.arg(0, 3);
  const amphi::Ballast payload{self.arg(1, 1e6)};
  const std::span ring = self.peers("member");
  const amphi::Socket next = self.connect(ring[(self.rank() + 1) % ring.size()]);
  const bool is_first = self.rank() == 0;

  for (int lap = 0; lap < laps; ++lap) {
    const amphi::Duration start = self.now();
    if (is_first) next.send(Token{lap * std::ssize(ring) + 1, payload});
    const Token token = self.receive<Token>().message;
    const std::int64_t hops = lap * std::ssize(ring) + (is_first ? std::ssize(ring) : self.rank());
    self.expect(token.hops == hops, "the token came after {} hops, not {}", token.hops, hops);
    if (is_first) {
      self.log("lap {} of {} is done", lap + 1, laps);
      self.record("lap_time", self.now() - start);
    } else {
      next.send(Token{hops + 1, token.payload});
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("token-ring");
  app.role("member", member, amphi::EveryHost{5});
  return app.main(argc, argv);
}
