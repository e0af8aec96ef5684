// Keeps what peers can make an open mesh spend within its limits, and closes what is idle or stuck.
#include <sys/resource.h>

#include <algorithm>

#include "transport-real/open/open_mesh.hpp"

namespace amphi::real {

/// Some descriptors are left for storage, and for the program's own files.
std::size_t most_open_connections() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlim_t spare = std::min<rlim_t>(limit.rlim_cur / 4, 256);
  return static_cast<std::size_t>(std::min<rlim_t>(limit.rlim_cur - spare, limits::max_open_connections));
}

void OpenMesh::tick() {
  const double seconds = Connection::tick_seconds(max_stall_);
  for (const auto& connection : all_connections()) {
    if (connection->is_closed()) continue;
    connection->pass_time(seconds);
    const bool is_idle = connection->is_established() && connection->idle_seconds() > max_stall_;
    if (!connection->tick(max_stall_) || (is_idle && connection->holds_packets())) {
      connection->time_out();
    } else if (is_public() && connection->stuck_seconds() >= limits::max_public_stuck_seconds) {
      connection->expel("it reads nothing, and holds up the agent");
    } else if (is_idle && connection->is_all_read() && !connection->is_paused() && !is_needed(*connection)) {
      connection->offer_to_close();
    }
  }
  // Each gets a new allowance of records. One that is still over its share pauses again after one read.
  if (is_public()) resume_reading();
  after(seconds, [this] { tick(); });
}

bool OpenMesh::is_needed(const OpenConnection& connection) {
  const PeerTable::Peer& peer = *peers_.find(connection.peer()).peer;
  return peer.send_connection == &connection && listener_.needs(peer.addresses);
}

/// Those that have not said who they are go first, so that they cannot push out those that have.
void OpenMesh::make_room_for_connection() {
  const bool is_full = connections_.size() > max_connections_;
  if (unidentified_.size() > (is_full ? max_connections_ / 16 : limits::max_open_handshakes)) {
    unidentified_.begin()->second->expel("too many handshakes are under way");
  } else if (is_full) {
    const auto idleness = [](const auto& entry) { return entry.first->idle_seconds(); };
    std::ranges::max_element(connections_, {}, idleness)->first->expel("there are too many connections");
  }
}

/// Adding up all connections is put off until enough has moved to make a difference.
void OpenMesh::note_spent(std::uint64_t bytes) {
  bytes_since_shedding_ += bytes;
  if (!is_public() || bytes_since_shedding_ < limits::max_public_queued_bytes / 16) return;
  bytes_since_shedding_ = 0;
  after(0, [this] { shed_largest(); });
}

void OpenMesh::shed_largest() {
  std::vector<std::shared_ptr<OpenConnection>> all = all_connections();
  std::uint64_t total = 0;
  for (const auto& connection : all) total += connection->spent_bytes();
  if (total <= limits::max_public_queued_bytes) return;
  std::ranges::sort(all, std::greater(), [](const auto& connection) { return connection->spent_bytes(); });
  for (auto largest = all.begin(); largest != all.end() && total > limits::max_public_queued_bytes; ++largest) {
    total -= std::min(total, (*largest)->spent_bytes());
    (*largest)->expel("too much is queued, and it has the most");
  }
}

}  // namespace amphi::real
