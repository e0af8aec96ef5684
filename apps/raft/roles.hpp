// The roles of amphi-raft.
#pragma once

#include <amphi/amphi.hpp>

namespace raft {

/// A server of the key-value service.
void replica(amphi::Agent& self);
/// Writes and reads through the replicas, and expects that nothing is lost.
void user(amphi::Agent& self);
/// Has one replica removed.
void remover(amphi::Agent& self);

/// One of a fixed set of servers that keep to basic Raft.
void server(amphi::Agent& self);
/// Does to those servers what a user does to the replicas.
void client(amphi::Agent& self);

/// The default for the timeouts of `server` and `client`.
constexpr amphi::Duration basic_timeout = std::chrono::milliseconds(150);

}  // namespace raft
