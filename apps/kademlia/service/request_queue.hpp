// The puts and gets that a node has accepted. It bounds how many are under way, and keeps a key's in order.
#pragma once

#include <deque>
#include <list>
#include <map>

#include "kademlia/async.hpp"
#include "kademlia/id.hpp"

namespace kademlia::service {

class RequestQueue {
 public:
  static constexpr std::size_t max_running = 128;
  static constexpr std::size_t max_requests = 20'000;
  static constexpr std::size_t max_bytes = std::size_t{32} << 20;

  struct Request {
    Id key;
    bool is_put;
    std::size_t bytes;
    /// It calls its argument when it has ended, which is never before it returns.
    std::function<void(Then<>)> start;
  };

  bool has_room_for(std::size_t bytes) const { return requests_ < max_requests && bytes_ + bytes <= max_bytes; }
  bool empty() const { return requests_ == 0; }

  void add(Request request) {
    ++requests_;
    bytes_ += request.bytes;
    line_up(std::move(request));
    start_ready();
  }

 private:
  void line_up(Request request) {
    if (const auto line = behind_put_.find(request.key); line != behind_put_.end()) {
      line->second.push_back(std::move(request));
      return;
    }
    if (request.is_put) behind_put_.try_emplace(request.key);
    ready_.push_back(std::move(request));
  }

  void start_ready() {
    while (running_ < max_running && !ready_.empty()) {
      const Request request = std::move(ready_.front());
      ready_.pop_front();
      ++running_;
      request.start([this, key = request.key, is_put = request.is_put, bytes = request.bytes] {
        --running_;
        --requests_;
        bytes_ -= bytes;
        if (is_put) release(key);
        start_ready();
      });
    }
  }

  /// Lets go those that waited for a put, up to and including the next put.
  void release(const Id& key) {
    std::list<Request> line = std::move(behind_put_.extract(key).mapped());
    for (; !line.empty() && !behind_put_.contains(key); line.pop_front()) line_up(std::move(line.front()));
    if (!line.empty()) behind_put_[key] = std::move(line);
  }

  std::deque<Request> ready_;
  /// Has a line for each key with a put that is ready or under way.
  std::map<Id, std::list<Request>> behind_put_;
  std::size_t running_ = 0;
  std::size_t requests_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace kademlia::service
