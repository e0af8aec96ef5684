// Volunteer computing: a server hands out replicas of tasks, with deadlines, to hosts that come and go and
// that may be wrong. It accepts an answer once enough hosts agree.
//
//   server [TASKS [FLOPS [DEADLINE [QUORUM]]]]
//   volunteer [ERROR_RATE]
#include <amphi/platform_builder.hpp>

#include "volunteer/server.hpp"

namespace volunteer {
namespace {

using namespace std::chrono_literals;

constexpr int default_volunteers = 20;
constexpr int checkpoints_per_task = 4;

struct Checkpoint {
  Work work;
  int parts_done;
};
AMPHI_FIELDS(Checkpoint, work, parts_done);

void server(amphi::Agent& self) {
  const Project project{self.arg(0, 200), self.arg(1, 4e12), self.arg<amphi::Duration>(2, 8h), self.arg(3, 2)};
  if (project.tasks < 1 || project.flops < 0 || project.quorum < 1 || project.deadline <= 0s)
    throw amphi::InputError("the tasks, the deadline and the quorum are above 0, and the flops not below");
  const Server dispatcher(self, project);
  self.run();
}

/// The work that a power cut interrupted, else new work.
std::optional<Checkpoint> next_work(amphi::Agent& self, amphi::Socket server) {
  if (const auto saved = self.storage().get<Checkpoint>("checkpoint")) {
    self.record("resumed", 1);
    return saved;
  }
  const std::optional<Work> work = server.call(Fetch{}).work;
  if (!work) return std::nullopt;
  self.storage().put("checkpoint", Checkpoint{*work, 0});
  return Checkpoint{*work, 0};
}

void host(amphi::Agent& self) {
  if (self.peers("server").empty()) throw amphi::InputError("a volunteer needs a server");
  const amphi::Socket server = self.connect(self.peers("server").front());
  const double error_rate = self.arg(0, 0.05);
  while (std::optional<Checkpoint> progress = next_work(self, server)) {
    const Work work = progress->work;
    while (progress->parts_done++ < checkpoints_per_task) {
      self.compute(work.flops / checkpoints_per_task);
      self.storage().put("checkpoint", *progress);
    }
    const bool errs = self.random().uniform() < error_rate;
    server.send(Result{work.task, errs ? self.random()() : true_answer(work.task)});
    self.storage().erase("checkpoint");
  }
}

void every_task_is_solved(amphi::Monitor& monitor) {
  const auto task_named = [](int task) { return fmt::format("task {} is validated", task); };
  for (const auto& [opened, from, time] : monitor.events<Opened>()) {
    for (int task = 0; task < opened.tasks; ++task) monitor.oblige(task_named(task));
  }
  for (const auto& [validated, from, time] : monitor.events<Validated>()) {
    monitor.expect(validated.answer == true_answer(validated.task), "task {} got a wrong answer",
                   validated.task);
    monitor.fulfil(task_named(validated.task));
  }
}

/// A server, and home computers that are on for a part of each day and shared with their owners for half of it.
amphi::PlatformBuilder home_computers() {
  constexpr double hour = 3600;
  amphi::PlatformBuilder homes("homes");
  homes.host({.name = "project"}).link({.name = "uplink", .bandwidth = 125e6, .latency = 0.005});
  amphi::Random random(0);
  for (int i = 0; i < default_volunteers; ++i) {
    const std::string name = fmt::format("home-{}", i);
    const double off_at = random.uniform(1, 10) * hour;
    const double on_at = off_at + random.uniform(2, 13) * hour;
    homes.host({.name = name,
                .speed = random.uniform(1e9, 4e9),
                .speed_profile = {{{0, 1}, {off_at / 2, 0.3}, {off_at, 1}}, 24 * hour},
                .state_profile = {{{off_at, 0}, {on_at, 1}}, 24 * hour}});
    homes.link({.name = name + "-line", .bandwidth = 2.5e6, .latency = 0.02});
    homes.route({.from = "project", .to = name, .links = {"uplink", name + "-line"}});
  }
  return homes;
}

}  // namespace
}  // namespace volunteer

int main(int argc, char** argv) {
  using namespace volunteer;
  amphi::App app("volunteer");
  app.role("server", server);
  app.role("volunteer", host, default_volunteers);
  app.restart_on_failure("volunteer");
  app.monitor("every task is solved", every_task_is_solved);
  app.platform(home_computers());
  app.defaults("check", {"--agent", "server 1", "--agent", "volunteer:3 0"});
  app.defaults("run", {"--agent", "server 20 1e7 1s", "--agent", "volunteer:5"});
  return app.main(argc, argv);
}
