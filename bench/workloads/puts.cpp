// Writes to a server of amphi-raft from several threads, each with one call at a time, over one connection. It
// prints each call's latency in microseconds.
//
//   bench-puts HOST:PORT THREADS SECONDS VALUE_BYTES
#include <amphi/amphi.hpp>
#include <amphi/client.hpp>

#include <future>

namespace {

using Clock = std::chrono::steady_clock;

struct Ok {
  static constexpr bool evolves = true;
};
struct Put {
  std::string key;
  std::string value;
  using Reply = Ok;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Ok);
AMPHI_MESSAGE(Put, key, value);

std::vector<Clock::duration> write_until(const amphi::Client& client, Clock::time_point end, int seed,
                                         const std::string& value) {
  constexpr int keys = 10'000;
  amphi::Random random(seed);
  std::vector<Clock::duration> latencies;
  for (Clock::time_point start = Clock::now(); start < end; start += latencies.back()) {
    client.call(Put{fmt::format("{:08}", random.below(keys)), value}, std::chrono::seconds(30));
    latencies.push_back(Clock::now() - start);
  }
  return latencies;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) throw amphi::InputError("usage: bench-puts HOST:PORT THREADS SECONDS VALUE_BYTES");
  const amphi::Client client(argv[1]);
  const Clock::time_point end = Clock::now() + std::chrono::seconds(std::stoi(argv[3]));
  const std::string value(std::stoul(argv[4]), 'v');
  std::vector<std::future<std::vector<Clock::duration>>> threads(std::stoul(argv[2]));
  for (int seed = 0; auto& thread : threads)
    thread = std::async(std::launch::async, write_until, std::cref(client), end, ++seed, std::cref(value));
  for (auto& thread : threads) {
    for (const Clock::duration latency : thread.get())
      fmt::print("{}\n", latency / std::chrono::microseconds(1));
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
