// The members of Storage, which check a value's type and size and leave the keeping to the mode.
#include "core/agent/runtime.hpp"
#include "core/message/types.hpp"
#include "core/support/limits.hpp"
#include "core/support/text.hpp"

namespace amphi {
namespace {

void require_room(std::string_view key, const detail::Packet* value) {
  const std::uint64_t bytes = std::uint64_t{key.size()} + (value != nullptr ? value->size : 0);
  if (bytes <= limits::max_stored_bytes) return;
  throw Error(fmt::format("cannot store {} bytes under {}: the limit for a key and its value is {} bytes",
                          bytes, detail::in_quotes(key), limits::max_stored_bytes));
}

}  // namespace

void Storage::write(std::string_view key, detail::PacketPtr value) const {
  require_room(key, value.get());
  runtime_->trace_activity(detail::Activity::storing);
  runtime_->call_backend([&] { runtime_->backend().save(key, std::move(value)); });
  runtime_->trace_activity(detail::Activity::running);
}

detail::PacketPtr Storage::read(std::string_view key, const detail::MessageType& type) const {
  require_room(key, nullptr);
  detail::PacketPtr value;
  runtime_->trace_activity(detail::Activity::storing);
  runtime_->call_backend([&] { value = runtime_->backend().load(key); });
  runtime_->trace_activity(detail::Activity::running);
  if (value && !detail::reads(type, *value)) {
    throw Error(fmt::format("{} was stored as another type than it is read as", detail::in_quotes(key)));
  }
  return value;
}

}  // namespace amphi
