// Each possible move is as likely as any other.
#include "transport-sim/check/strategies/sampling.hpp"

namespace amphi::check {
namespace {

class RandomWalk final : public Sampling {
 public:
  using Sampling::Sampling;

 private:
  Move pick(const Execution& execution) override { return any_plain_move(execution); }
};

}  // namespace

std::unique_ptr<Strategy> make_random(const StrategyOptions& options) {
  return std::make_unique<RandomWalk>(options);
}

}  // namespace amphi::check
