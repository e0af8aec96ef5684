// Finds out which fields a packet holds, for a reader whose type has `evolves`.
//
// A type with `evolves` is written exactly like one without. The reader needs the writer's schema, and has
// three ways to get it: the writer's type is one of this program's; the connection or the storage has attached
// the schema to the packet; or the packet's type is the hash of the reader's own schema less some fields at the
// ends.
#pragma once

#include <amphi/detail/codec.hpp>

#include "core/message/field_plan.hpp"

namespace amphi::detail {

/// Returns null if the writer's schema is unknown, or does not match. Any thread may call it.
std::shared_ptr<const FieldPlan> plan_for(const MessageType& reader, const Packet& packet);

}  // namespace amphi::detail
