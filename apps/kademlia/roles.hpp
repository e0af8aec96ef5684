// The roles of amphi-kademlia.
#pragma once

#include <amphi/amphi.hpp>

namespace kademlia {

// The service.
void node(amphi::Agent& self);
void guest(amphi::Agent& self);
void user(amphi::Agent& self);

// The closed experiment.
void peer(amphi::Agent& self);
void client(amphi::Agent& self);

}  // namespace kademlia
