// Volunteers, whose hosts follow speed profiles, each fetch a task, compute it and come back for more.
//
//   volunteer TASKS FLOPS
#include <amphi/amphi.hpp>

namespace {

struct Work {
  amphi::Ballast input;
};
struct Fetch {
  amphi::Ballast result;
  using Reply = Work;
};
AMPHI_MESSAGE(Work, input);
AMPHI_MESSAGE(Fetch, result);

void server(amphi::Agent& self) {
  self.serve<Fetch>([](const Fetch& /*fetch*/) { return Work{10'000}; });
  self.run();
}

void volunteer(amphi::Agent& self) {
  const amphi::Socket server = self.connect(self.peers("server")[0]);
  const auto flops = self.arg<double>(1);
  for (int left = self.arg<int>(0); left > 0; --left) {
    server.call(Fetch{1000});
    self.compute(flops);
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("bench-volunteer");
  app.role("server", server);
  app.role("volunteer", volunteer, 2560, {"20", "2e12"});
  return app.main(argc, argv);
}
