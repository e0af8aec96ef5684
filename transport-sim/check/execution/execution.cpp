// The loop of one execution: agents run until all wait, and then the scheduler picks a move.
#include "transport-sim/check/execution/execution.hpp"

#include "core/results/wait_list.hpp"
#include "core/support/system_limits.hpp"
#include "transport-sim/check/execution/suspicions.hpp"
#include "transport-sim/check/globals/global_watch.hpp"

namespace amphi::check {
namespace {

using State = CheckAgent::State;

/// Goes on at random without faults, so that whatever can still happen gets its turn.
class FairEnding final : public Scheduler {
 public:
  std::optional<Move> next(Execution& execution) override {
    return execution.plain_move(random_.below(execution.plain_moves()));
  }

  int answer(Question question, AgentIndex /*agent*/, int options) override {
    return question <= Question::subset ? static_cast<int>(random_.below(static_cast<std::uint64_t>(options)))
                                        : 0;
  }

 private:
  Random random_{0};
};

std::string over_the_limit(std::string_view what) {
  const detail::SystemLimit& limit = detail::stack_limit();
  return fmt::format(
      "{} over the limit of {} agents that can be checked at once, since each needs a stack and {}", what,
      limit.most, limit.setting);
}

}  // namespace

/// The result sink of the execution under way.
class Execution::Results final : public detail::ReportBuilder {
 public:
  Results(Execution& execution, detail::Console& console) : ReportBuilder(console), execution_(execution) {}

  void log(double /*time*/, std::string line) override { execution_.remark(std::move(line)); }

  void announce(PacketPtr event) override {
    const detail::Packet* kept = execution_.record_.keep(std::move(event));
    execution_.agent(execution_.running_).note({.kind = Event::Kind::announce, .packet = kept});
  }

  void fail(detail::Failure failure) override {
    if (!failed() && detail::Runtime::current() != nullptr) execution_.culprit_ = execution_.running_;
    ReportBuilder::fail(std::move(failure));
  }

 private:
  Execution& execution_;
};

Execution::Execution(const detail::Deployment& deployment, const Bounds& bounds,
                     std::vector<detail::Fault> timeline, detail::Console& console)
    : deployment_(deployment),
      bounds_(bounds),
      timeline_(std::move(timeline)),
      agents_can_crash_(bounds.crashes > 0 || !timeline_.empty() || deployment.kills_agents()),
      results_(std::make_unique<Results>(*this, console)),
      context_{deployment, *results_, bounds.seed, detail::LogLevel::off},
      max_stacks_(detail::stack_limit().most) {
  context_.repeats_losses = bounds.rules == Rules::first_release;
  if (bounds.rules != Rules::first_release) nat_ = detail::Nat::of(deployment);
  context_.nat = nat_.get();
  if (deployment.size() > max_stacks_)
    throw InputError(over_the_limit(fmt::format("the deployment of {} agents is", deployment.size())));
}

Execution::~Execution() = default;

detail::ReportBuilder& Execution::report_builder() { return *results_; }

std::string Execution::name_of(AgentIndex agent) const {
  return deployment_.name_of(agents_[agent]->identity());
}

void Execution::reset() {
  std::swap(record_, previous_);
  record_.clear();
  decisions_.clear();
  remarks_.clear();
  ready_.clear();
  report_builder().report() = {};
  directory_.emplace(deployment_);
  delivery_.emplace(*this);
  if (agents_can_crash_) faults_.emplace(*this, timeline_);
  culprit_.reset();
  phase_ = 0;
  steps_ = 0;
  crashes_left_ = bounds_.crashes;
  drops_left_ = bounds_.drops;
  is_given_up_ = false;
  for (size_ = 0; size_ < deployment_.size();) add_agent(nullptr);
}

void Execution::add_agent(const CheckAgent* parent) {
  if (size_ == agents_.size()) agents_.push_back(std::make_unique<CheckAgent>(*this, size_));
  if (faults_) faults_->lifecycle().note_start(size_);
  agents_[size_]->reset(directory_->identity(size_), parent);
  ++size_;
}

Address Execution::spawn(CheckAgent& parent, detail::AgentSpec spec) {
  const Address child = directory_->spawn(parent.identity().address, std::move(spec)).address;
  parent.note({.kind = Event::Kind::spawn, .new_address = child});
  add_agent(&parent);
  return child;
}

void Execution::unwind(AgentIndex agent) {
  running_ = agent;
  agents_[agent]->unwind();
  update_moves(*agents_[agent]);
}

void Execution::update_moves(const CheckAgent& agent) {
  readers_.set(agent.index(), agent.can_read() ? agent.ways_to_read() : 0);
  if (!agent.can_time_out() && timers_.empty()) return;
  timers_.set(agent.index(), agent.can_time_out() ? 1 : 0);
  early_timers_.set(agent.index(), agent.can_time_out_early() ? 1 : 0);
}

Execution::Ending Execution::run(Scheduler& scheduler, GlobalWatch* watch) {
  scheduler_ = &scheduler;
  watch_ = watch;
  reset();
  Ending ending = play(bounds_.steps);
  // Before an obligation is called suspect, it gets as long again with nothing in its way.
  if (FairEnding fair; ending == Ending::out_of_steps && !deployment_.program().monitors.empty()) {
    scheduler_ = &fair;
    crashes_left_ = drops_left_ = 0;
    if (play(2 * bounds_.steps) == Ending::failed) ending = Ending::failed;
    scheduler_ = &scheduler;
  }
  if (ending != Ending::failed && ending != Ending::given_up) suspect_overdue_calls(*this, ending);
  double time = 0;
  for (AgentIndex index = 0; index < size_; ++index) {
    time = std::max(time, agent(index).now());
    unwind(index);
  }
  report_builder().report().time = Duration(time);
  if (ending == Ending::given_up) return ending;
  return report_builder().failed() ? Ending::failed : ending;
}

Execution::Ending Execution::play(std::uint64_t last_step) {
  for (run_ready_agents(); !is_given_up_; run_ready_agents()) {
    if (report_builder().failed()) return Ending::failed;
    if (is_overlong()) return Ending::out_of_steps;
    if (readers_.empty() && timers_.empty() && !has_faults_due()) return judge_end();
    if (steps_ == last_step) return Ending::out_of_steps;

    const std::optional<Move> move = scheduler_->next(*this);
    if (!move) break;
    ++steps_;
    decisions_.push_back(decision_for(*move));
    make_move(*move);
  }
  return Ending::given_up;
}

void Execution::make_move(const Move& move) {
  const auto end_wait = [this](const Move& each) { agent(each.agent).end_wait(each); };
  switch (move.kind) {
    case Move::Kind::read:
    case Move::Kind::early_timeout: end_wait(move); break;
    case Move::Kind::timeout:
      ++phase_;
      for_each_simultaneous(move, end_wait);
      break;
    case Move::Kind::faults:
      // The faults have a phase to themselves, so that every agent can be certain of them afterwards.
      ++phase_;
      faults_->advance();
      ++phase_;
      break;
  }
}

bool Execution::has_timer() const {
  return !timers_.empty() || std::any_of(agents_.begin(), agents_.begin() + size_, [](const auto& agent) {
    return agent->state() == State::waiting && agent->deadline() != detail::never;
  });
}

bool Execution::has_faults_due() const {
  if (timeline_.empty()) return false;
  const double time = faults_->next_time();
  return time != detail::never && time <= bounds_.horizon && (faults_->is_awaited() || has_timer());
}

void Execution::run_ready_agents() {
  for (std::size_t next = 0; next < ready_.size() && !report_builder().failed() && !is_given_up_; ++next) {
    running_ = ready_[next];
    CheckAgent& running = agent(running_);
    if (!has_stack_for(running)) {
      report_builder().fail({Outcome::error, detail::ExitStatus::bad_input,
                             over_the_limit(name_of(running_) + " cannot start: the spawned agents go")});
      break;
    }
    running.resume();
    update_moves(running);
    if (watch_ != nullptr) watch_->after_turn([this] { return name_of(running_); });
  }
  ready_.clear();
}

/// An agent that has ended has given its stack back.
bool Execution::has_stack_for(const CheckAgent& agent) const {
  return size_ <= max_stacks_ || agent.has_stack() || stacks_.in_use() < max_stacks_;
}

/// Nothing more can happen.
Execution::Ending Execution::judge_end() {
  if (has_timer() || (faults_ && faults_->is_awaited())) return Ending::past_horizon;

  detail::WaitList stuck;
  double time = 0;
  for (const auto& agent : std::span(agents_.data(), size_)) {
    time = std::max(time, agent->now());
    if (agent->state() != State::waiting || agent->filter().idle) continue;
    detail::PacketQueue unread;
    for (const QueuedPacket& queued : agent->mailbox().unread()) unread.push(copy_of(*queued.packet));
    stuck.add(name_of(agent->index()) + ' ' + describe_wait(agent->filter(), unread));
  }
  if (stuck.empty()) return Ending::complete;
  report_builder().fail(stuck.as_deadlock(time));
  return Ending::failed;
}

bool Execution::is_overlong() const {
  constexpr std::uint64_t events_per_step = 20;
  return record_.events.size() / events_per_step > std::max<std::uint64_t>(bounds_.steps, 1000);
}

std::optional<Move> Execution::next_timed_move() const {
  const CheckAgent* earliest = nullptr;
  timers_.for_each([&](AgentIndex index) {
    if (earliest == nullptr || agent(index).deadline() < earliest->deadline()) earliest = &agent(index);
  });
  if (has_faults_due() && (earliest == nullptr || faults_->next_time() <= earliest->deadline()))
    return Move{Move::Kind::faults};
  if (earliest == nullptr) return std::nullopt;
  return Move{Move::Kind::timeout, earliest->index()};
}

Move Execution::plain_move(std::size_t number) const {
  if (readers_.empty()) return *next_timed_move();
  const auto [reader, candidate] = readers_.at(number);
  return {Move::Kind::read, reader, candidate};
}

Decision Execution::decision_for(const Move& move) const {
  const CheckAgent& mover = agent(move.agent);
  const bool reads_one = move.kind == Move::Kind::read && !mover.reads_a_set();
  return {Decision::kind_of(move.kind), move.agent,
          reads_one ? mover.mailbox().candidate(move.candidate).channel : 0};
}

const Event& Execution::add_event(Event&& event) {
  const Event& added = record_.events.emplace_back(std::move(event));
  scheduler_->happened(*this, added);
  return added;
}

int Execution::ask(Question question, AgentIndex agent, int options) {
  if (options == 1) return 0;
  const int answer = scheduler_->answer(question, agent, options);
  decisions_.push_back({Decision::kind_of(question), agent, static_cast<std::uint32_t>(answer)});
  return answer;
}

bool Execution::inject(Question fault, AgentIndex agent) {
  int& left = fault == Question::crash ? crashes_left_ : drops_left_;
  if (left == 0 || ask(fault, agent, 2) == 0) return false;
  --left;
  return true;
}

}  // namespace amphi::check
