// A master calls the workers in turn with tasks of 1 MB; each replies, then computes 50 Mflop.
//
//   master TASKS
#include <amphi/amphi.hpp>

namespace {

struct Accepted {
  amphi::Ballast size;
};
struct Task {
  bool is_last;
  amphi::Ballast size;
  using Reply = Accepted;
};
AMPHI_MESSAGE(Accepted, size);
AMPHI_MESSAGE(Task, is_last, size);

void master(amphi::Agent& self) {
  const std::span workers = self.peers("worker");
  const auto tasks = self.arg<std::size_t>(0);
  for (std::size_t task = 0; task < tasks + workers.size(); ++task) {
    const bool is_last = task >= tasks;
    self.connect(workers[task % workers.size()]).call(Task{is_last, is_last ? 100 : 1'000'000});
  }
}

void worker(amphi::Agent& self) {
  for (;;) {
    const auto task = self.receive<Task>();
    task.reply(Accepted{100});
    if (task.message.is_last) return;
    self.compute(5e7);
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-farm");
  app.role("master", master, 1, {"500000"});
  app.role("worker", worker, 2000);
  return app.main(argc, argv);
}
