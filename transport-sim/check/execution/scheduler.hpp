// The one interface through which every choice of an execution is made.
#pragma once

#include <amphi/message.hpp>

#include <optional>

#include "core/lifecycle/agent_state.hpp"
#include "core/message/packets.hpp"
#include "core/support/limits.hpp"
#include "transport-sim/check/execution/causality.hpp"

namespace amphi::check {

class Execution;
struct Event;
struct QueuedPacket;

/// A counterexample is replayed by the rules under which it was found. It holds these numbers.
enum class Rules : std::uint8_t {
  first_release =
      1,  ///< No fault strikes at an error reply, `on_lost` may repeat itself, and `nat` is ignored.
  present = 2
};

/// What an execution may contain.
struct Bounds {
  int timeouts = 0;
  int crashes = 0;
  int drops = 0;
  std::uint64_t steps = 0;
  double horizon = detail::never;
  std::uint64_t seed = 0;
  double stall = limits::default_stall_seconds;
  double grace = detail::default_grace_seconds;
  Rules rules = Rules::present;

  /// Whether `--drops` may lose this packet, and `--crashes` its sender just after it.
  bool may_strike_at(const detail::Packet& packet) const {
    return is_traffic(packet) && (rules != Rules::first_release || !is_error_reply(packet));
  }
};

/// A way to end one agent's wait, or to let the next lines of the fault file take effect. Agents run on from
/// there until they all wait again.
struct Move {
  enum class Kind : std::uint8_t { read, timeout, early_timeout, faults };

  Kind kind = Kind::read;
  AgentIndex agent = 0;
  /// Which of its candidates it reads. Where it reads a set, the set must reach at least this far among them.
  std::size_t candidate = 0;
};

/// A choice that comes up while an agent runs. For a fault, 0 means none.
enum class Question : std::uint8_t { choose, subset, crash, drop, lose };

/// A move or an answer, as a counterexample holds it.
struct Decision {
  enum class Kind : std::uint8_t { read, timeout, early_timeout, choose, subset, crash, drop, lose, faults };

  static Kind kind_of(Move::Kind move) {
    return move == Move::Kind::faults ? Kind::faults : static_cast<Kind>(move);
  }
  static Kind kind_of(Question question) {
    return static_cast<Kind>(static_cast<int>(Kind::choose) + static_cast<int>(question));
  }

  bool is_move() const { return kind < Kind::choose || kind == Kind::faults; }
  bool is_fault() const { return kind == Kind::early_timeout || (kind >= Kind::crash && value != 0); }

  Kind kind = Kind::read;
  AgentIndex agent = 0;
  std::uint32_t value = 0;  ///< The channel that is read, or the answer.
};
AMPHI_FIELDS(Decision, kind, agent, value);

class Scheduler {
 public:
  virtual ~Scheduler() = default;

  /// Some move is possible. Empty gives up the execution, as one that is covered elsewhere.
  virtual std::optional<Move> next(Execution& execution) = 0;
  /// A number in [0, options).
  virtual int answer(Question question, AgentIndex agent, int options) = 0;

  virtual void posted(const Execution& /*execution*/, AgentIndex /*receiver*/, const QueuedPacket& /*queued*/) {
  }
  virtual void happened(Execution& /*execution*/, const Event& /*event*/) {}
};

}  // namespace amphi::check
