// The signal handler that takes the samples. The simulation goes on after it, so it must not allocate.
#include "transport-sim/kernel/clock_watch.hpp"

#include <unistd.h>

#include <cerrno>

#include "core/agent/cpu_clock.hpp"
#include "core/agent/runtime.hpp"
#include "transport-sim/context/cpu_timer.hpp"

namespace amphi::sim {
namespace {

constexpr int looks_per_hang = 64;
constexpr double shortest_tick_seconds = 0.004;
/// A clock that creeps by less than a log line can show is as good as still.
constexpr double least_progress_seconds = 1e-6;
constexpr std::size_t min_samples = 16;
constexpr std::size_t max_named = 3;
constexpr int max_ticks_overdue = 4;
constexpr std::size_t max_warning_bytes = 1024;

thread_local ClockWatch* active_watch = nullptr;

}  // namespace

ClockWatch::ClockWatch(const double& clock, const detail::Deployment& deployment, double hang_seconds)
    : clock_(clock),
      deployment_(deployment),
      hang_seconds_(hang_seconds),
      outer_(std::exchange(active_watch, this)) {
  struct sigaction action{};
  action.sa_handler = handle;
  action.sa_flags = SA_ONSTACK | SA_RESTART;
  sigaction(SIGVTALRM, &action, &outer_action_);
  if (hang_seconds > 0) tick_every(std::max(hang_seconds / looks_per_hang, shortest_tick_seconds));
}

ClockWatch::~ClockWatch() {
  tick_every(0);
  sigaction(SIGVTALRM, &outer_action_, nullptr);
  active_watch = outer_;
}

void ClockWatch::handle(int /*signal*/) {
  const int interrupted_errno = errno;
  if (active_watch != nullptr) active_watch->tick();
  errno = interrupted_errno;
}

void ClockWatch::tick() {
  if (stage_ == Stage::watching) {
    sample();
  } else if (stage_ == Stage::warning_is_due && ++ticks_overdue_ > max_ticks_overdue) {
    stage_ = Stage::warned;
    warn_from_handler();
  }
}

void ClockWatch::sample() {
  if (const double now = clock_; now - still_at_ >= least_progress_seconds) {
    still_at_ = now;
    still_since_ = detail::thread_cpu_seconds();
    suspect_count_ = samples_ = 0;
  }
  const detail::Runtime* running = detail::Runtime::current();
  if (running == nullptr) return;
  ++samples_;
  const std::span known(suspects_.data(), suspect_count_);
  const auto found = std::ranges::find(known, running->identity().address,
                                       [](const Suspect& suspect) { return suspect.agent.address; });
  if (found != known.end()) {
    ++found->samples;
  } else if (suspect_count_ < suspects_.size()) {
    suspects_[suspect_count_++] = {running->identity(), 1};
  }
  if (samples_ < min_samples || detail::thread_cpu_seconds() - still_since_ < hang_seconds_) return;
  std::ranges::sort(std::span(suspects_.data(), suspect_count_), std::greater(), &Suspect::samples);
  stage_ = Stage::warning_is_due;
}

std::span<const ClockWatch::Suspect> ClockWatch::busiest() const {
  return {suspects_.data(), std::min(suspect_count_, max_named)};
}

/// `name(agent, add)` adds an agent's name.
template <class Name>
std::string_view ClockWatch::word_warning(std::span<char> buffer, const Name& name) const {
  std::size_t size = 0;
  const auto add = [&](std::string_view format, const auto&... args) {
    const std::size_t room = buffer.size() - size;
    size += std::min(fmt::format_to_n(buffer.data() + size, room, fmt::runtime(format), args...).size, room);
  };
  add("[{:.6f}] the clock has stood still for {:g} s of CPU time (see --hang); the busiest agents: ", still_at_,
      hang_seconds_);
  for (const Suspect& suspect : busiest()) {
    if (&suspect != suspects_.data()) add(", ");
    name(suspect.agent, add);
    add(" ({}%)", 100 * suspect.samples / samples_);
  }
  return {buffer.data(), size};
}

std::optional<std::string> ClockWatch::take_warning() {
  if (stage_.load(std::memory_order_relaxed) != Stage::warning_is_due) return std::nullopt;
  if (stage_.exchange(Stage::warned) != Stage::warning_is_due) return std::nullopt;
  std::array<char, max_warning_bytes> buffer{};
  return std::string(word_warning(buffer, [this](const detail::Identity& agent, const auto& add) {
    add("{}", deployment_.name_of(agent));
  }));
}

/// A host's name would have to be allocated, so these names go without it.
void ClockWatch::warn_from_handler() const {
  std::array<char, max_warning_bytes> buffer{};
  const std::string_view text = word_warning(buffer, [this](const detail::Identity& agent, const auto& add) {
    add("{}[{}]", deployment_.program().roles[agent.spec->role].name, agent.rank);
  });
  for (const std::string_view part : std::to_array<std::string_view>({"warning: ", text, "\n"}))
    std::ignore = write(STDERR_FILENO, part.data(), part.size());
}

}  // namespace amphi::sim
