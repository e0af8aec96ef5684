// Matches a player's receives with the sends of others, and plays a trace line by line.
#include "replay/player.hpp"

#include <cmath>

namespace replay {
namespace {

struct Data {
  amphi::Ballast load;
};
struct Summary {
  amphi::Duration end;
  std::int64_t unreceived;
};
AMPHI_MESSAGE(Data, load);
AMPHI_MESSAGE(Summary, end, unreceived);

}  // namespace

void Player::send(int to, double bytes) {
  world.member(to).send(Data{bytes});
  ++balance_;
}

void Player::receive(int from, std::optional<double> bytes) {
  for (Request& earlier : requests_) {
    if (earlier.from == from) complete(earlier);
  }
  Request request{from, bytes};
  complete(request);
}

void Player::start_send(int to, double bytes) {
  send(to, bytes);
  requests_.emplace_back();
}

void Player::start_receive(int from, std::optional<double> bytes) { requests_.push_back({from, bytes}); }

void Player::wait() {
  complete(requests_.front());
  requests_.pop_front();
}

void Player::complete(Request& request) {
  if (!request.from) return;
  const int from = *std::exchange(request.from, std::nullopt);
  const auto bytes = static_cast<double>(world.member(from).receive<Data>().message.load.bytes);
  self.expect(bytes <= std::ceil(request.bytes.value_or(bytes)),
              "agent {} sent {} bytes, more than the {} awaited", from, bytes, request.bytes.value_or(0));
  --balance_;
}

void play(amphi::Agent& self, std::string path, const Actions& actions) {
  const std::size_t rank_at = path.rfind("{}");
  const bool is_own_file = rank_at != std::string::npos;
  if (is_own_file) path.replace(rank_at, 2, std::to_string(self.rank()));
  const std::span players = self.peers(self.role());
  Player player(self, apps::Group(self, {players.begin(), players.end()}));
  Trace trace(path, self.rank(), player.world.size());
  for (const auto& [line, text] :
       trace.skip_titles([&](const std::string& word) { return actions.contains(word); })) {
    if (is_own_file || self.rank() == 0)
      self.warn("{}:{}: {:?} is skipped as a title or header", path, line, text);
  }
  double played = 0;
  for (; trace.advance(); ++played) {
    const auto known = actions.find(trace.action());
    if (known == actions.end()) trace.fail(fmt::format("there is no action {:?}", trace.action()));
    const auto& [max_arguments, perform] = known->second;
    if (trace.arguments() > max_arguments)
      trace.fail(fmt::format("too many arguments: {} takes up to {}", trace.action(), max_arguments));
    perform(player, trace);
  }
  while (player.pending() > 0) player.wait();
  self.record("actions", played);

  const auto merge = [](Summary a, Summary b) {
    return Summary{std::max(a.end, b.end), a.unreceived + b.unreceived};
  };
  if (const auto all = player.world.reduce(Summary{self.now(), player.balance()}, merge, 0)) {
    self.expect(all->unreceived == 0, "{} of the messages were never received", all->unreceived);
    self.log("makespan {:.6f} s", all->end.count());
    self.record("makespan", all->end);
  }
}

}  // namespace replay
