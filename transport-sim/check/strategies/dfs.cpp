// Every interleaving, with no reduction: the oracle for dpor.
#include "transport-sim/check/execution/execution.hpp"
#include "transport-sim/check/strategies/tree_search.hpp"

namespace amphi::check {
namespace {

class Dfs final : public TreeSearch {
 public:
  std::optional<Move> next(Execution& execution) override {
    const std::size_t plain = execution.plain_moves();
    const std::size_t all = plain + execution.early_timeouts();
    const std::size_t chosen = trail().choose(static_cast<std::uint32_t>(all)) % all;
    return chosen < plain ? execution.plain_move(chosen) : execution.early_timeout(chosen - plain);
  }
};

}  // namespace

std::unique_ptr<Strategy> make_dfs(const StrategyOptions& /*options*/) { return std::make_unique<Dfs>(); }

}  // namespace amphi::check
