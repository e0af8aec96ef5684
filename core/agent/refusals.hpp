// What an agent does with a message that its program cannot take. The agent lives on.
#pragma once

#include "core/agent/runtime.hpp"

namespace amphi::detail {

/// For a request that the filter took only to refuse it.
inline void refuse_unhandled(Runtime& runtime, const Filter& filter, const Arrival& request) {
  using Kind = CallFailure::Kind;
  const Kind kind = filter.lists_name_of(request.packet->type) ? Kind::other_schema : Kind::no_handler;
  runtime.refuse(request.request_id, {kind, "", runtime.host(), runtime.role()});
}

/// The program could never answer a call of a type that has no `Reply`. Another build may think that it has.
inline bool refuse_if_one_way(Runtime& runtime, const MessageType& type, const Arrival& request) {
  return type.reply == nullptr &&
         runtime.refuse(request.request_id,
                        {CallFailure::Kind::thrown, type.name + " has no Reply at the receiver", runtime.host(),
                         runtime.role()});
}

/// Tells the caller if there is one, and else the log.
inline void refuse_undecodable(Runtime& runtime, const Arrival& arrival, const Undecodable& error) {
  if (runtime.refuse(arrival.request_id,
                     {CallFailure::Kind::thrown, error.what(), runtime.host(), runtime.role()}))
    return;
  runtime.agent().warn("dropped a message from {}: {}", arrival.packet->from, error.what());
  runtime.backend().note_nonsense(arrival.packet->from);
}

}  // namespace amphi::detail
