// Notices agents that change a global or static variable. The search takes them to share nothing, and each
// execution to start afresh, so its result does not hold for such a program.
#pragma once

#include <functional>
#include <map>

#include "transport-sim/check/globals/snapshot.hpp"
#include "transport-sim/check/globals/variables.hpp"

namespace amphi::check {

/// For the name of each variable, that of an agent that changed it. Either is empty if it is not known.
using ChangedGlobals = std::map<std::string, std::string>;

std::string warning_of_change(const std::string& variable, const std::string& agent);

/// It compares the variables after each turn of an agent. That is paid from an allowance, which covers the
/// first executions, and afterwards as many as the search can bear without slowing.
class GlobalWatch {
 public:
  /// Monitors run between executions, and may change what they like.
  explicit GlobalWatch(bool has_monitors);

  /// Whether to watch the turns of this one.
  bool begin_execution() {
    is_watching_ = allowance_ > 0 && !watched_.empty();
    if (is_watching_) look_at_what_was_missed();
    return is_watching_;
  }
  void after_turn(const std::function<std::string()>& name_of_agent);
  void end_execution(std::size_t events) {
    if (is_watching_) look(nullptr);
    allowance_ += static_cast<std::int64_t>(events) * allowance_per_event;
  }

  /// Adds all that has been found so far.
  void report(ChangedGlobals& changed);

 private:
  /// In bytes compared.
  static constexpr std::int64_t first_allowance = 64 << 20;
  static constexpr std::int64_t allowance_per_event = 2;

  struct Watched {
    const Variable* variable;
    Snapshot snapshot;
    std::vector<Snapshot> guards;
    ElementSnapshot elements;
  };

  void look(const std::function<std::string()>& name_of_agent);
  void look_at_what_was_missed();
  /// Brings its snapshots up to date. A change that is excused does not count.
  bool has_changed(Watched& watched, bool is_excused);

  bool has_monitors_;
  std::vector<Watched> watched_;
  std::int64_t allowance_ = first_allowance;
  bool is_watching_ = false;
  ChangedGlobals changed_;
};

}  // namespace amphi::check
