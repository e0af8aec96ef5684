// The search for a linearization, against one that tries every order, and on histories too large for that.
#include "core/results/linearization.hpp"

#include <amphi/random.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <optional>
#include <set>

namespace amphi::detail {
namespace {

using Operation = RegisterOperation;

struct Workload {
  std::size_t operations = 0;
  std::size_t clients = 0;
  ValueId values = 0;  ///< 0 for a new one in each write and swap.
  double swaps = 0;
  double unfinished = 0;
};

/// Clients of a register that is right. Each operation starts, takes effect and finishes at random times.
class Clients {
 public:
  Clients(const Workload& workload, Random& random) : workload_(workload), random_(random) {
    history_.values = std::max<ValueId>(workload.values, 1);
  }

  RegisterHistory play() {
    std::vector<Client> clients(workload_.clients);
    const auto is_busy = [](const Client& client) { return client.operation.has_value(); };
    while (history_.operations.size() < workload_.operations || std::ranges::any_of(clients, is_busy))
      step(clients[random_.below(clients.size())]);
    return history_;
  }

 private:
  enum class Kind : std::uint8_t { read, write, swap };
  struct Client {
    std::optional<std::size_t> operation;
    Kind kind = Kind::read;
    std::optional<ValueId> found;
  };

  ValueId new_value() {
    return workload_.values == 0 ? history_.values++ : static_cast<ValueId>(random_.below(workload_.values));
  }

  void start(Client& client) {
    client = {history_.operations.size(), random_.below(2) == 0 ? Kind::read : Kind::write};
    if (random_.uniform() < workload_.swaps) client.kind = Kind::swap;
    Operation& operation = history_.operations.emplace_back();
    if (client.kind == Kind::write) operation = {Operation::anything, new_value()};
    if (client.kind == Kind::swap)
      operation = {workload_.values == 0 || random_.below(2) == 0 ? value_ : new_value(), new_value()};
  }

  void step(Client& client) {
    if (!client.operation) {
      if (history_.operations.size() < workload_.operations) start(client);
      return;
    }
    Operation& operation = history_.operations[*client.operation];
    if (random_.uniform() < workload_.unfinished / 2) {
      client = {};
    } else if (!client.found) {
      client.found = value_;
      if (operation.is_write() || operation.before == value_) value_ = operation.after;
    } else {
      if (!operation.is_write() && operation.before != *client.found)
        operation = {*client.found, *client.found};
      operation.end = static_cast<std::uint32_t>(history_.operations.size());
      client = {};
    }
  }

  Workload workload_;
  Random& random_;
  RegisterHistory history_;
  ValueId value_ = 0;
};

/// Whether the operations that are not in the mask `done` have an order, by the definition.
bool has_order(const RegisterHistory& history, unsigned done, ValueId value,
               std::set<std::pair<unsigned, ValueId>>& tried) {
  if (!tried.emplace(done, value).second) return false;
  const auto is_left = [done](unsigned id) { return (done >> id & 1U) == 0; };
  std::uint32_t first_end = Operation::unfinished;
  for (unsigned id = 0; id < history.operations.size(); ++id) {
    if (is_left(id)) first_end = std::min(first_end, history.operations[id].end);
  }
  if (first_end == Operation::unfinished) return true;
  for (unsigned id = 0; id < first_end; ++id) {
    const Operation& operation = history.operations[id];
    if (is_left(id) && (operation.is_write() || operation.before == value) &&
        has_order(history, done | 1U << id, operation.after, tried)) {
      return true;
    }
  }
  return false;
}

Verdict verdict_on(const RegisterHistory& history) { return LinearizationJudge().judge(history); }

/// Adds an operation that overlaps no later one.
void append(RegisterHistory& history, ValueId before, ValueId after) {
  history.operations.push_back({before, after, static_cast<std::uint32_t>(history.operations.size() + 1)});
}

TEST(Linearization, AgreesWithTryingEveryOrder) {
  constexpr int histories = 4000;
  int linearizable = 0;
  for (int seed = 0; seed < histories; ++seed) {
    Random random(static_cast<std::uint64_t>(seed));
    const Workload workload{4 + random.below(11), 2 + random.below(6), static_cast<ValueId>(random.below(6)),
                            0.35 * static_cast<double>(random.below(3)),
                            0.15 * static_cast<double>(random.below(3))};
    RegisterHistory history = Clients(workload, random).play();
    for (auto lies = 1 + random.below(3); lies > 0; --lies) {
      Operation& operation = history.operations[random.below(history.operations.size())];
      const auto lie = static_cast<ValueId>(random.below(history.values));
      if (operation.is_read()) operation.after = lie;
      (operation.is_write() ? operation.after : operation.before) = lie;
    }
    std::set<std::pair<unsigned, ValueId>> tried;
    const bool expected = has_order(history, 0, 0, tried);
    ASSERT_EQ(verdict_on(history), expected ? Verdict::linearizable : Verdict::not_linearizable)
        << "seed " << seed;
    linearizable += expected ? 1 : 0;
  }
  EXPECT_GT(linearizable, histories / 4);
  EXPECT_LT(linearizable, histories * 3 / 4);
}

TEST(Linearization, DecidesLongHistoriesOfManyClients) {
  for (const Workload& workload :
       {Workload{3000, 200, 0, 0.2, 0.05}, Workload{1000, 30, 5}, Workload{1000, 5, 5, 0.3, 0.02}}) {
    Random random(1);
    EXPECT_EQ(verdict_on(Clients(workload, random).play()), Verdict::linearizable) << workload.clients;
  }
}

TEST(Linearization, FindsAViolationAfterAHistoryThatHasManyOrders) {
  for (const Workload& workload : {Workload{3000, 200, 0, 0.2}, Workload{60, 12, 4}}) {
    Random random(1);
    RegisterHistory history = Clients(workload, random).play();
    append(history, Operation::anything, 1);
    append(history, Operation::anything, 2);
    append(history, 1, 1);
    EXPECT_EQ(verdict_on(history), Verdict::not_linearizable) << workload.clients;
  }
}

}  // namespace
}  // namespace amphi::detail
