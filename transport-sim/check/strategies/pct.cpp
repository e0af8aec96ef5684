// Probabilistic concurrency testing (Burckhardt et al., ASPLOS 2010), with connections for threads. Each has a
// random priority, the highest is served first, and at depth - 1 random steps the one being served falls below
// all others. That holds one message back for long, which a random walk almost never does.
#include <map>
#include <set>

#include "transport-sim/check/execution/execution.hpp"
#include "transport-sim/check/strategies/sampling.hpp"

namespace amphi::check {
namespace {

class Pct final : public Sampling {
 public:
  explicit Pct(const StrategyOptions& options) : Sampling(options), depth_(options.depth) {}

 private:
  void prepare() override {
    priorities_.clear();
    change_steps_.clear();
    for (int i = 1; i < depth_; ++i) change_steps_.insert(random().below(expected_steps() + 1));
  }

  double& priority_of(const Execution& execution, const Move& move) {
    const auto [entry, is_new] = priorities_.try_emplace({move.agent, execution.decision_for(move).value});
    if (is_new) entry->second = random().uniform();
    return entry->second;
  }

  Move pick(const Execution& execution) override {
    moves_.clear();
    execution.readers().for_each([&](AgentIndex reader) {
      for (std::size_t way = 0; way < execution.agent(reader).ways_to_read(); ++way)
        moves_.push_back({Move::Kind::read, reader, way});
    });
    if (moves_.empty()) moves_.push_back(execution.plain_move(0));
    const auto highest = [&] {
      return *std::ranges::max_element(moves_, {},
                                       [&](const Move& move) { return priority_of(execution, move); });
    };
    if (change_steps_.contains(execution.steps())) priority_of(execution, highest()) = -random().uniform();
    return highest();
  }

  int depth_;
  std::map<std::pair<AgentIndex, Channel>, double> priorities_;
  std::set<std::uint64_t> change_steps_;
  std::vector<Move> moves_;
};

}  // namespace

std::unique_ptr<Strategy> make_pct(const StrategyOptions& options) { return std::make_unique<Pct>(options); }

}  // namespace amphi::check
