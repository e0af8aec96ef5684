// A small program and its fault file, made from a seed. Each agent records all that it sees as metrics, so a
// report says what happened. Times are whole ticks, whose length the mode chooses.
#pragma once

#include <fmt/ranges.h>

#include "tests/support/scenario.hpp"

namespace amphi::test {

/// A request that nobody handles.
struct Riddle {
  using Reply = Answer;
};
AMPHI_MESSAGE(Riddle);

enum class Deed : std::uint8_t {
  send,
  call,
  call_that_throws,
  call_unhandled,
  start_call,
  finish_call,
  answer,
  ignore,
  sleep,
  serve,
  close,
  connect
};

struct Step {
  Deed deed = Deed::send;
  int peer = 0;
  bool by_port = false;
  int ticks = 0;  ///< Zero for a wait without an end.
};
AMPHI_FIELDS(Step, deed, peer, by_port, ticks);

/// One life of one agent.
class ScriptedAgent {
 public:
  ScriptedAgent(Agent& self, Duration tick)
      : self_(self), tick_(tick), life_(self.storage().get<int>("lives").value_or(0)) {
    self.storage().put("lives", life_ + 1);
    self.listen(port);
    self.on<Note>([this](const Received<Note>& note) { saw(fmt::format("note {}", note.message.n)); });
    self.on_lost([this](Address peer) { saw(fmt::format("lost {}", peer)); });
    self.serve<Question>([this](const Question& question) {
      saw(fmt::format("question {}", question.n));
      return question.n < 0 ? throw std::runtime_error("no") : Answer{life_};
    });
  }

  void follow_on_stop(std::span<const Step> script) {
    if (!script.empty()) self_.on_stop([this, script] { follow(script); });
  }

  void follow(std::span<const Step> script) {
    for (const Step& step : script) {
      try {
        take(step);
      } catch (const Timeout&) {
        saw("Timeout");
      } catch (const Unreachable&) {
        saw("Unreachable");
      } catch (const RemoteError&) {
        saw("RemoteError");
      }
    }
    saw("its end");
  }

 private:
  static constexpr int port = 7;

  void saw(const std::string& what) {
    self_.record(fmt::format("agent[{}] life {} #{}: {}", self_.rank(), life_, seen_++, what), 1);
  }
  void saw(const Answer& answer) { saw(fmt::format("answer {}", answer.n)); }

  void take(const Step& step) {
    const Socket peer = step.by_port ? self_.connect(fmt::format("node-{}:{}", step.peer, port))
                                     : to(self_, "agent", step.peer);
    const Duration time = step.ticks > 0 ? step.ticks * tick_ : forever;
    const int number = 100 * (self_.rank() + 1) + 10 * life_ + steps_++;
    switch (step.deed) {
      case Deed::send: peer.send(Note{number}); break;
      case Deed::call: saw(peer.call(Question{number}, time)); break;
      case Deed::call_that_throws: saw(peer.call(Question{-number}, time)); break;
      case Deed::call_unhandled: saw(peer.call(Riddle{}, time)); break;
      case Deed::start_call: futures_.push_back(peer.call_async(Question{number})); break;
      case Deed::finish_call:
        if (!futures_.empty()) saw(futures_.front().get());
        break;
      case Deed::answer:
      case Deed::ignore: receive_question(time, step.deed == Deed::answer); break;
      case Deed::sleep: self_.sleep(time); break;
      case Deed::serve: step.ticks > 0 ? self_.run_for(time) : self_.run(); break;
      case Deed::close: peer.close(); break;
      case Deed::connect:
        self_.sleep(time);  // `check` does not try both sides of a race between a connect and the peer's end.
        self_.connect(peer.peer(), 0s);
        break;
    }
  }

  void receive_question(Duration timeout, bool answers) {
    const auto question = self_.receive<Question>(timeout);
    saw(question ? fmt::format("question {}", question->message.n) : "no question");
    if (question && answers) question->reply(Answer{life_});
  }

  Agent& self_;
  Duration tick_;
  int life_;
  int seen_ = 0;
  int steps_ = 0;
  std::vector<Future<Answer>> futures_;
};

class RandomScenario {
 public:
  /// Stops and NATs are drawn last, so that a seed without them keeps its scenario.
  RandomScenario(std::uint64_t seed, bool has_stops_and_nats) : random_(seed), scripts_(between(2, 3)) {
    for (std::vector<Step>& script : scripts_) {
      script.resize(between(1, 4));
      for (Step& step : script) step = draw_step();
      if (between(0, 2) > 0) script.push_back({.deed = Deed::serve});
    }
    for (int outages = between(0, 2); outages > 0; --outages) draw_outage();
    if (has_stops_and_nats) draw_stops_and_nats();
  }

  int size() const { return static_cast<int>(scripts_.size()); }
  void act(Agent& self, Duration tick) const {
    ScriptedAgent agent(self, tick);
    agent.follow_on_stop(stop_scripts_[self.rank()]);
    agent.follow(scripts_[self.rank()]);
  }

  /// The <actor> elements of its deployment.
  std::string actors() const {
    std::string text;
    for (int rank = 0; rank < size(); ++rank) {
      text += fmt::format(
          "<actor host='node-{}' function='agent' on_failure='{}'><prop id='nat' value='{}'/></actor>\n", rank,
          restarts_ ? "RESTART" : "DIE", rank == hidden_);
    }
    return text;
  }

  int stall_ticks() const { return stall_ticks_; }
  int grace_ticks() const { return grace_ticks_; }
  const std::multimap<int, std::string>& faults() const { return faults_; }
  std::string fault_file(Duration tick) const {
    std::string text;
    for (const auto& [ticks, fault] : faults_) text += fmt::format("{}s {}\n", ticks * tick.count(), fault);
    return text;
  }

  friend std::ostream& operator<<(std::ostream& out, const RandomScenario& scenario) {
    for (const std::vector<Step>& script : scenario.scripts_)
      out << fmt::format("{}\n", fmt::join(script, " "));
    for (const std::vector<Step>& script : scenario.stop_scripts_)
      out << fmt::format("on_stop: {}\n", fmt::join(script, " "));
    return out << scenario.actors() << scenario.fault_file(1s) << "--stall " << scenario.stall_ticks_
               << " --grace " << scenario.grace_ticks_;
  }

 private:
  int between(int low, int high) { return low + static_cast<int>(random_.below(high - low + 1)); }

  Step draw_step() {
    using enum Deed;
    constexpr std::array deeds = {send,           send,       send,        call,   call,   call_that_throws,
                                  call_unhandled, start_call, finish_call, answer, ignore, sleep,
                                  sleep,          sleep,      serve,       serve,  close,  connect};
    const Deed deed = deeds.at(random_.below(deeds.size()));
    const bool must_end = deed == sleep || deed == serve || deed == connect;
    return {deed, between(0, size() - 1), between(0, 4) == 0,
            must_end || between(0, 2) > 0 ? between(1, 9) : 0};
  }

  void draw_outage() {
    const int victim = between(0, size() - 1);
    const int start = between(1, 9);
    const std::array<std::pair<std::string, std::string>, 3> kinds = {{
        {fmt::format("crash agent[{}]", victim), fmt::format("restart agent[{}]", victim)},
        {fmt::format("crash node-{}", victim), fmt::format("restart node-{}", victim)},
        {fmt::format("partition node-{}", victim), "heal"},
    }};
    const auto& [fault, repair] = kinds.at(random_.below(kinds.size()));
    faults_.emplace(start, fault);
    if (between(0, 2) > 0) faults_.emplace(start + between(1, 12), repair);
  }

  void draw_stops_and_nats() {
    hidden_ = between(-1, size() - 1);
    grace_ticks_ = between(2, 9);
    for (std::vector<Step>& script : stop_scripts_) {
      script.resize(between(0, 2));
      for (Step& step : script) step = draw_step();
    }
    for (int stops = between(0, 2); stops > 0; --stops) {
      const int victim = between(0, size() - 1);
      const int start = between(1, 9);
      faults_.emplace(start, fmt::format("stop agent[{}]", victim));
      if (between(0, 1) > 0) faults_.emplace(start + between(1, 12), fmt::format("restart agent[{}]", victim));
    }
  }

  Random random_;
  std::vector<std::vector<Step>> scripts_;
  std::multimap<int, std::string> faults_;
  int stall_ticks_ = between(2, 9);
  bool restarts_ = between(0, 2) == 0;
  std::vector<std::vector<Step>> stop_scripts_{scripts_.size()};
  int grace_ticks_ = 1;
  int hidden_ = -1;  ///< The rank of the agent behind a NAT.
};

}  // namespace amphi::test
