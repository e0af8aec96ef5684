// Plans a graph of tasks over the workers, runs it, and reports the makespan.
//
//   scheduler [FILE [POLICY]]     FILE is DAX, DOT or WfFormat
//   worker
#include <map>

#include "common/named.hpp"
#include "common/samples.hpp"
#include "workflow/roles.hpp"

namespace {

/// The simplest policy, and a pattern for your own.
void round_robin(workflow::Schedule& schedule) {
  std::size_t turn = 0;
  while (!schedule.ready().empty()) {
    const workflow::TaskId task = *schedule.ready().begin();
    std::vector<int> workers(schedule.tasks()[task].hosts);
    for (int& worker : workers) worker = static_cast<int>(turn++ % schedule.machines().size());
    schedule.place(task, workers);
  }
}

workflow::Policy policy_named(const std::string& name) {
  const std::map<std::string, workflow::Policy> policies = {
      {"heft", workflow::heft}, {"min-min", workflow::min_min}, {"round-robin", round_robin}};
  return apps::named(policies, name, "policy");
}

void scheduler(amphi::Agent& self) {
  if (self.peers("scheduler").size() > 1) throw amphi::InputError("a run has one scheduler");
  const workflow::Policy policy = policy_named(self.arg<std::string>(1, "heft"));
  const auto warn = [&](const std::string& warning) { self.warn("{}", warning); };
  const workflow::Workflow tasks = workflow::read_workflow(self.arg(0, apps::sample("survey.dot")), warn);
  workflow::schedule_and_run(self, tasks, policy);
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("workflow");
  app.role("scheduler", scheduler);
  app.role("worker", workflow::worker, amphi::EveryHost{3});
  app.monitor("precedence holds", workflow::precedence_holds);
  return app.main(argc, argv);
}
