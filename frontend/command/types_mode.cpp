// The mode has no flags, and starts no agent.
#include "frontend/command/types_mode.hpp"

#include "core/message/json.hpp"

namespace amphi::detail {
namespace {

class TypesMode final : public Mode {
 public:
  void add_flags(Flags& /*flags*/, Options& /*options*/) override {}

  /// A summary after the JSON would spoil it.
  void finish_options(Options& options) override { options.quiet = true; }

  Report perform(Job& job) override {
    job.console.print(json_of_types(job.program.name));
    return {};
  }
};

}  // namespace

std::unique_ptr<Mode> make_types_mode() { return std::make_unique<TypesMode>(); }

}  // namespace amphi::detail
