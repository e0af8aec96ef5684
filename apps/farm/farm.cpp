// A master hands each idle worker the next task, until all are done.
//
//   master [TASKS [FLOPS [BYTES]]]     by default two tasks a worker, of 50 Mflop and 1 MB
//   worker
#include <amphi/amphi.hpp>

namespace {

struct Task {
  int id;
  double flops;
  amphi::Ballast input;
};
struct Done {
  int id;
};
struct Finished {};
AMPHI_MESSAGE(Task, id, flops, input);
AMPHI_MESSAGE(Done, id);
AMPHI_MESSAGE(Finished);

void master(amphi::Agent& self) {
  const std::span workers = self.peers("worker");
  const int tasks = self.arg(0, 2 * static_cast<int>(workers.size()));
  const double flops = self.arg(1, 5e7);
  const amphi::Ballast input{self.arg(2, 1e6)};
  if (workers.empty() || tasks < 0) throw amphi::InputError("a farm needs a worker, and 0 tasks or more");

  int next = 0;
  const auto employ = [&](amphi::Socket worker) {
    next < tasks ? worker.send(Task{next++, flops, input}) : worker.send(Finished{});
  };
  for (const amphi::Address worker : workers) employ(self.connect(worker));

  std::vector<bool> is_done(static_cast<std::size_t>(tasks));
  for (int left = tasks; left > 0; --left) {
    const auto [done, worker] = self.receive<Done>();
    self.expect(!is_done.at(done.id), "task {} was done twice", done.id);
    is_done[done.id] = true;
    employ(worker);
  }
  self.log("makespan {:.6f} s for {} tasks on {} workers", self.now().count(), tasks, workers.size());
  self.record("makespan", self.now());
}

void worker(amphi::Agent& self) {
  int tasks = 0;
  for (;; ++tasks) {
    const auto [order, master] = self.receive<Task, Finished>();
    const Task* task = std::get_if<Task>(&order);
    if (task == nullptr) break;
    self.compute(task->flops);
    master.send(Done{task->id});
  }
  self.record("tasks_per_worker", tasks);
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("farm");
  app.role("master", master);
  app.role("worker", worker, amphi::EveryHost{3});
  return app.main(argc, argv);
}
