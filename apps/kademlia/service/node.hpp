// A node of the service. It answers users and other nodes, and trusts neither.
#pragma once

#include "kademlia/service/membership.hpp"
#include "kademlia/service/request_queue.hpp"

namespace kademlia::service {

struct Settings {
  /// Those through which it joins.
  std::vector<amphi::Socket> members;
  /// A guest puts and gets, but keeps no values and is in nobody's routing table.
  bool is_guest = false;
  /// How often it refreshes its buckets and republishes its values.
  amphi::Duration period = std::chrono::hours(1);
  std::size_t capacity_bytes = 0;
};

class Node final : public Protocol {
 public:
  /// Blocks until the node has joined, or has tried for a while. Users' requests wait meanwhile.
  Node(amphi::Agent& self, Settings settings);

  /// Is like Agent::run, but outlives a refused request whose sender does not wait for the reply.
  void run();

  void ping(amphi::Address peer, Then<bool> then) override;
  void find(amphi::Address peer, const Id& target, bool wants_value, Then<std::optional<Answer>> then) override;
  void store(amphi::Address peer, const Id& key, const Record& record, Then<bool> then) override;

 private:
  void serve_nodes();
  void serve_users();
  Nearby search(const Search& request, const Contact& asker);
  void put(amphi::Received<Put> request);
  void get(amphi::Received<Get> request);
  void require_room_for(std::size_t bytes) const;
  State state();
  void leave();

  amphi::Agent& self_;
  Dht dht_;
  Transfer transfer_;
  RequestQueue requests_;
  std::optional<Membership> membership_;
  bool is_leaving_ = false;
};

}  // namespace kademlia::service
