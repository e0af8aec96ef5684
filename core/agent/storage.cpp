#include "core/agent/runtime.hpp"
#include "core/input/text.hpp"

namespace amphi {

void Storage::write(std::string_view key, detail::PacketPtr value) const {
  runtime_->touch([&] { runtime_->backend().save(key, std::move(value)); });
}

detail::PacketPtr Storage::read(std::string_view key, detail::TypeId type) const {
  detail::PacketPtr value;
  runtime_->touch([&] { value = runtime_->backend().load(key); });
  if (value && value->type != type) {
    throw Error(fmt::format("{} was stored as another type than it is read as", detail::in_quotes(key)));
  }
  return value;
}

}  // namespace amphi
