// How the scheduler measures its workers and sends them their plans, and how they carry those out.
#include "workflow/roles.hpp"

#include "common/group.hpp"

namespace workflow {
namespace {

struct Probed {
  amphi::Duration computing;
};
struct Probe {
  double flops;
  amphi::Ballast load;
  using Reply = Probed;
};
AMPHI_MESSAGE(Probed, computing);
AMPHI_MESSAGE(Probe, flops, load);

struct Transfer {
  amphi::Address to;
  TaskId task;
  double bytes;
};
/// One worker's part in a task.
struct Step {
  TaskId task;
  double flops;
  double exchange;
  std::vector<amphi::Address> team;
  std::vector<amphi::Address> senders;  ///< One for each input.
  std::vector<Transfer> outputs;
};
struct Finished {};
struct Plan {
  std::vector<Step> steps;
  using Reply = Finished;
};
struct Input {
  TaskId task;
  amphi::Ballast data;
};
struct Exchange {
  amphi::Ballast data;
};
AMPHI_FIELDS(Transfer, to, task, bytes);
AMPHI_FIELDS(Step, task, flops, exchange, team, senders, outputs);
AMPHI_MESSAGE(Finished);
AMPHI_MESSAGE(Plan, steps);
AMPHI_MESSAGE(Input, task, data);
AMPHI_MESSAGE(Exchange, data);

// For the monitor.
struct Declared {
  std::string name;
  int hosts;
  std::vector<TaskId> parents;
};
struct Began {
  TaskId task;
};
struct Ended {
  TaskId task;
};
AMPHI_MESSAGE(Declared, name, hosts, parents);
AMPHI_MESSAGE(Began, task);
AMPHI_MESSAGE(Ended, task);

/// Timing is the one way to learn about a host that works the same on a model and on real machines.
Machine measure(amphi::Agent& self, amphi::Socket worker) {
  constexpr double flops = 1e7;
  constexpr double bytes = 1e7;
  const auto round_trip = [&](double load) {
    const amphi::Duration start = self.now();
    worker.call(Probe{0, load});
    return (self.now() - start).count();
  };
  const double computing = worker.call(Probe{flops}).computing.count();
  const double empty = round_trip(0);
  return {computing / flops, empty / 2, std::max(round_trip(bytes) - empty, 0.0) / bytes};
}

/// Each host of a parent sends an equal share of the edge's bytes to each other host of the child.
Step step_of(const Schedule& schedule, const Slot& slot, int worker, std::span<const amphi::Address> workers) {
  const Task& task = schedule.tasks()[slot.task];
  Step step{slot.task, task.flops / task.hosts, task.exchange};
  for (const int member : slot.workers) step.team.push_back(workers[member]);
  for (const auto& [parent, bytes] : task.parents) {
    for (const int sender : schedule.slots()[parent].workers) {
      if (sender != worker) step.senders.push_back(workers[sender]);
    }
  }
  for (const auto& [child, bytes] : task.children) {
    for (const int receiver : schedule.slots()[child].workers) {
      const double share = bytes / task.hosts / schedule.tasks()[child].hosts;
      if (receiver != worker) step.outputs.push_back({workers[receiver], child, share});
    }
  }
  return step;
}

/// Inputs that have been read before their task's turn, by sender and task.
using EarlyInputs = std::multiset<std::pair<amphi::Address, TaskId>>;

/// Reads each sender's messages in their own order. To pick out those of one task would pass over all the
/// others again for each task, and to take them from anybody would give `check` every order to try.
void await_inputs(amphi::Agent& self, const Step& step, EarlyInputs& early) {
  for (const amphi::Address sender : step.senders) {
    auto input = early.find({sender, step.task});
    while (input == early.end() || input->second != step.task)
      input = early.emplace(sender, self.connect(sender).receive<Input>().message.task);
    early.erase(input);
  }
}

void perform(amphi::Agent& self, const Step& step) {
  const apps::Group team(self, step.team);
  team.barrier();
  self.announce(Began{step.task});
  self.compute(step.flops);
  team.all_to_all(std::vector(step.team.size(), Exchange{step.exchange}));
  self.announce(Ended{step.task});
  for (const auto& [to, task, bytes] : step.outputs) self.connect(to).send(Input{task, bytes});
}

}  // namespace

void schedule_and_run(amphi::Agent& self, const Workflow& tasks, const Policy& policy) {
  const std::span workers = self.peers("worker");
  std::vector<Machine> machines;
  for (const amphi::Address address : workers) machines.push_back(measure(self, self.connect(address)));
  Schedule schedule(tasks, std::move(machines));
  policy(schedule);
  self.expect(schedule.ready().empty(), "the policy left tasks out");

  std::vector<Plan> plans(workers.size());
  for (const TaskId task : schedule.by_start()) {
    const Slot& slot = schedule.slots()[task];
    for (const int rank : slot.workers) plans[rank].steps.push_back(step_of(schedule, slot, rank, workers));
  }
  for (const Task& task : tasks) {
    Declared declared{task.name, task.hosts};
    for (const Edge& parent : task.parents) declared.parents.push_back(parent.task);
    self.announce(declared);
  }

  const amphi::Duration start = self.now();
  std::vector<amphi::Future<Finished>> work;
  work.reserve(plans.size());
  for (std::size_t rank = 0; rank < plans.size(); ++rank)
    work.push_back(self.connect(workers[rank]).call_async(std::exchange(plans[rank], {})));
  for (const auto& part : work) part.get();

  self.log("makespan {:.6f} s for {} tasks on {} workers", (self.now() - start).count(), tasks.size(),
           workers.size());
  self.record("tasks", static_cast<double>(tasks.size()));
  self.record("makespan", self.now() - start);
  self.record("estimated_makespan", std::ranges::max(schedule.slots(), {}, &Slot::finish).finish);
}

void worker(amphi::Agent& self) {
  self.serve<Probe>([&](const Probe& probe) {
    const amphi::Duration start = self.now();
    self.compute(probe.flops);
    return Probed{self.now() - start};
  });
  self.serve<Plan>([&](const Plan& plan) {
    EarlyInputs early;
    for (const Step& step : plan.steps) {
      await_inputs(self, step, early);
      perform(self, step);
    }
    return Finished{};
  });
  self.run();
}

void precedence_holds(amphi::Monitor& monitor) {
  std::vector<Declared> unfinished;  // Each counts down its hosts.
  for (auto& [event, from, time] : monitor.events<Declared, Began, Ended>()) {
    if (auto* task = std::get_if<Declared>(&event)) {
      unfinished.push_back(std::move(*task));
    } else if (const auto* began = std::get_if<Began>(&event)) {
      const Declared& child = unfinished.at(began->task);
      for (const TaskId parent : child.parents)
        monitor.expect(unfinished[parent].hosts == 0, "{} began before {} ended", child.name,
                       unfinished[parent].name);
    } else {
      --unfinished.at(std::get<Ended>(event).task).hosts;
    }
  }
  for (const Declared& task : unfinished) {
    if (task.hosts > 0) monitor.oblige(task.name + " runs");
  }
}

}  // namespace workflow
