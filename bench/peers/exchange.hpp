// What workloads/wire.cpp does, for any pair of blocking send and receive functions.
#pragma once

#include <chrono>
#include <iostream>
#include <span>
#include <string>
#include <vector>

/// The driver prints the seconds that `count` messages took, after a warm-up.
template <class Send, class Receive>
void exchange(bool is_driver, const std::string& kind, int count, const Send& send, const Receive& receive) {
  std::vector<char> message(kind == "large" ? 1 << 20 : 64);
  const auto one_way = [&](bool from_driver) {
    from_driver == is_driver ? send(std::span(message)) : receive(std::span(message));
  };
  const auto time = [&](int messages) {
    const auto start = std::chrono::steady_clock::now();
    for (int left = messages; left > 0; --left) {
      one_way(true);
      if (kind == "round-trip" || left == 1) one_way(false);
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  time(count / 10);
  const double seconds = time(count);
  if (is_driver) std::cout << seconds << '\n';
}
