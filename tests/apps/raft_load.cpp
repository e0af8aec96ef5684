// Writes to Raft's replicas until SIGTERM, and then reads everything back. Any call that fails ends it with
// status 1.
//
//   raft_load HOST:PORT...
#include <amphi/client.hpp>

#include <atomic>
#include <csignal>
#include <future>

#include "raft/requests.hpp"

namespace {

std::atomic<bool> is_over = false;

void write_and_read_back(const std::string& address, std::size_t writer) {
  constexpr std::chrono::seconds timeout(60);
  constexpr int keys = 50;
  const amphi::Client client(address);
  client.send(raft::Put{"", "is refused, and the server goes on"});
  std::map<std::string, std::string> written;
  for (int number = 1; !is_over; ++number) {
    const raft::Put put{fmt::format("{} {}", writer, number % keys), std::to_string(number)};
    client.call(put, timeout);
    written[put.key] = put.value;
    if (number % 10 == 0) fmt::print(stderr, "ten more at {}\n", address);
  }
  for (const auto& [key, value] : written) {
    if (client.call(raft::Get{key}, timeout).value != value) throw amphi::Error("a write is lost: " + key);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  std::signal(SIGTERM, [](int /*signal*/) { is_over = true; });
  std::vector<std::future<void>> writers;
  for (const char* address : std::span(argv + 1, argc - 1))
    writers.push_back(std::async(std::launch::async, write_and_read_back, address, writers.size()));
  for (std::future<void>& writer : writers) writer.get();
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
