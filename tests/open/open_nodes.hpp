// Starts open nodes in this process, on ports that belong to the test.
#pragma once

#include <gmock/gmock.h>

#include "tests/open/store_app.hpp"
#include "tests/real/event_loop.hpp"
#include "tests/support/scratch.hpp"

namespace amphi::test {

using Words = std::vector<std::string>;

class OpenNodes : public testing::Test {
 protected:
  std::string port(std::size_t index) const { return std::to_string(ports_.at(index).endpoint().port); }
  std::string place(std::size_t index) const { return "127.0.0.1:" + port(index); }

  Node start(std::size_t index, const Words& more = {}) const { return start_with({port(index)}, more); }

  static Node start_with(const Words& args, const Words& more = {}) {
    Words words = {"agent", "store"};
    for (const Words& part : {args, {"--open", "--quiet"}, more})
      words.insert(words.end(), part.begin(), part.end());
    return store_app().start(words);
  }

  std::string key_file(const std::string& name) const {
    const std::string path = scratch.write(name, name + " is a long enough secret\n");
    std::filesystem::permissions(path, std::filesystem::perms::owner_all);
    return path;
  }

  Scratch scratch;

 private:
  std::array<real::ReservedPort, 3> ports_;
};

/// Whether the condition comes true before only a failing test would wait.
inline bool eventually(const std::function<bool()>& condition) {
  for (const auto limit = real::Clock::now() + real::patience; real::Clock::now() < limit;) {
    if (condition()) return true;
    std::this_thread::sleep_for(5ms);
  }
  return false;
}

template <class Exception, class Action>
std::string what_is_thrown(const Action& action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "nothing is thrown";
}

inline std::ptrdiff_t open_descriptors() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

}  // namespace amphi::test
