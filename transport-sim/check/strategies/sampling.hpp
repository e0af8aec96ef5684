// What the random strategies share. Faults are spread over the length that executions were seen to have, and
// the second half of the allowed steps is fair and free of them.
#pragma once

#include <amphi/random.hpp>

#include <array>

#include "transport-sim/check/strategies/strategy.hpp"

namespace amphi::check {

class Sampling : public Strategy {
 public:
  explicit Sampling(const StrategyOptions& options) : bounds_(options.bounds) {}

  bool is_exhaustive() const override { return false; }
  /// A task is the number of its next execution, and the stride to the one after.
  std::vector<Task> first_tasks(int parts) const override;
  void begin(const Task& task) override;
  bool advance() override;
  std::vector<Task> hand_back() override { return {{number_, stride_}}; }

  std::optional<Move> next(Execution& execution) final;
  int answer(Question question, AgentIndex agent, int options) final;

 protected:
  /// A new execution is about to start.
  virtual void prepare() {}
  virtual Move pick(const Execution& execution) = 0;

  Move any_plain_move(const Execution& execution);
  Random& random() { return random_; }
  std::uint64_t expected_steps() const { return expected_[steps]; }

 private:
  enum Count : std::uint8_t { steps, timer_chances, crash_chances, drop_chances, counts };

  void start_execution();
  /// True about `wanted` times an execution. One draw may stand for several chances.
  bool draws_fault(Count chances, int wanted, std::size_t at_once = 1);
  std::optional<Move> draw_early_timeout(const Execution& execution);

  Bounds bounds_;
  std::uint32_t number_ = 0;
  std::uint32_t stride_ = 1;
  Random random_{0};
  bool is_fair_ = false;
  std::array<std::uint64_t, counts> seen_{};
  std::array<std::uint64_t, counts> expected_{};  ///< The most in any execution so far.
};

}  // namespace amphi::check
