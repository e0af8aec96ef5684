// Small programs made from a seed. What an agent sends, and to whom, depends on all that it has seen.
#pragma once

#include "tests/support/scenario.hpp"

namespace amphi::test {

class RandomProgram {
 public:
  struct Features {
    bool timers = false;
    bool calls = false;
    bool on_stop = false;  ///< Most agents take one more step when they are asked to stop.
    bool nat = false;      ///< The first agent is behind a NAT, and agents close sockets.
  };

  RandomProgram(std::uint64_t seed, Features features) {
    Random random(seed);
    scripts_.resize(2 + random.below(3));
    for (std::vector<Step>& script : scripts_) {
      script.resize(1 + random.below(scripts_.size() == 2 ? 5 : 3));
      for (Step& step : script) step = draw_step(random, features);
    }
    for (std::size_t agent = 0; features.on_stop && agent < scripts_.size(); ++agent) {
      if (random.below(4) > 0) last_steps_[agent] = draw_step(random, features);
    }
  }

  int size() const { return static_cast<int>(scripts_.size()); }

  void act(Agent& self) const {
    int state = self.rank();
    if (const auto last = last_steps_.find(self.rank()); last != last_steps_.end())
      self.on_stop([&, step = last->second] { take(self, step, state); });
    for (const Step& step : scripts_[self.rank()]) state = (7 * state + take(self, step, state) + 1) % 1000;
  }

 private:
  enum class Kind : std::uint8_t {
    send,
    receive,
    receive_from,
    receive_odd,
    receive_two,
    choose,
    sleep,
    call,
    loss,
    close
  };

  struct Step {
    Kind kind = Kind::send;
    std::size_t peer = 0;
    Duration timeout = forever;
  };

  Step draw_step(Random& random, Features features) const {
    std::vector kinds = {Kind::send,        Kind::send,        Kind::send,    Kind::send,    Kind::send,
                         Kind::send,        Kind::receive,     Kind::receive, Kind::receive, Kind::receive_from,
                         Kind::receive_odd, Kind::receive_two, Kind::choose};
    if (features.timers) kinds.insert(kinds.end(), 2, Kind::sleep);
    if (features.calls) kinds.insert(kinds.end(), {Kind::call, Kind::call, Kind::loss});
    if (features.nat) kinds.push_back(Kind::close);
    Step step{kinds[random.below(kinds.size())], random.below(scripts_.size())};
    if (step.kind == Kind::sleep || (features.timers && random.below(2) == 0))
      step.timeout = Duration(random.below(3));
    return step;
  }

  int take(Agent& self, const Step& step, int state) const {
    const Socket peer = to(self, "agent", (step.peer + state % 2) % scripts_.size());
    const int unique = 10 * state + self.rank();
    const auto number_in = [](const auto& received) { return received ? 1 + received->message.n : 0; };
    switch (step.kind) {
      case Kind::send: peer.send(Note{unique}); return 0;
      case Kind::receive: return receive_either(self, step);
      case Kind::receive_from: return number_in(peer.receive<Note>(step.timeout));
      case Kind::receive_odd:
        return number_in(
            self.receive_if<Note>([](const Note& note) { return note.n / 10 % 2 == 1; }, step.timeout));
      case Kind::receive_two: {
        const auto two = self.receive_any<Note>(2, step.timeout);
        return two ? 1 + 10'000 * two->front().message.n + two->back().message.n : 0;
      }
      case Kind::choose: return self.choose(2);
      case Kind::sleep: self.sleep(step.timeout); return 0;
      case Kind::call: return call(peer, unique, step);
      case Kind::loss: return await_loss(self, step);
      case Kind::close: peer.close(); return 0;
    }
    return 0;
  }

  static int receive_either(Agent& self, const Step& step) {
    const auto received = self.receive<Note, Question>(step.timeout);
    if (!received) return 0;
    if (const auto* note = std::get_if<Note>(&received->message)) return 1 + note->n;
    received->reply(Answer{});
    return 20'000 + std::get<Question>(received->message).n;
  }

  static int call(const Socket& peer, int unique, const Step& step) {
    try {
      return peer.call(Question{unique}, step.timeout).n + 2;
    } catch (const Unreachable&) {
      return 1;
    } catch (const Timeout&) {
      return 0;
    }
  }

  static int await_loss(Agent& self, const Step& step) {
    int lost = 0;
    const std::span agents = self.peers("agent");
    const Handler handler = self.on_lost(
        [&](Address peer) { lost = 1 + static_cast<int>(std::ranges::find(agents, peer) - agents.begin()); });
    self.run_one(step.timeout);
    handler.remove();
    return lost;
  }

  std::vector<std::vector<Step>> scripts_;
  std::map<std::size_t, Step> last_steps_;
};

}  // namespace amphi::test
