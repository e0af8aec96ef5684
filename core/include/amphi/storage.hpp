#pragma once

#include <amphi/message.hpp>

#include <optional>
#include <string>
#include <string_view>

namespace amphi {

namespace detail {

class Runtime;

TypeId hash_schema(std::string_view schema);

template <class T>
TypeId stored_type() {
  static const TypeId id = hash_schema(Schema::of<T>());
  return id;
}

}  // namespace detail

/// An agent's own values, which outlive its crashes. A value is anything that can be a message's field.
class Storage {
 public:
  /// Once this returns, the value is kept.
  template <class T>
  void put(std::string_view key, const T& value) const {
    if constexpr (std::is_convertible_v<T, std::string_view> && !std::is_same_v<T, std::string>) {
      put(key, std::string(std::string_view(value)));
    } else {
      detail::PacketPtr packet = detail::encode_value(value);
      packet->type = detail::stored_type<T>();
      write(key, std::move(packet));
    }
  }

  /// Throws Error if the value was stored as a type with other fields.
  template <class T>
  std::optional<T> get(std::string_view key) const {
    if constexpr (detail::require_sendable<T>()) {
      if (const detail::PacketPtr packet = read(key, detail::stored_type<T>()))
        return detail::decode<T>(*packet);
    }
    return std::nullopt;
  }

  void erase(std::string_view key) const { write(key, nullptr); }

 private:
  friend class Agent;

  explicit Storage(detail::Runtime& runtime) : runtime_(&runtime) {}

  void write(std::string_view key, detail::PacketPtr value) const;
  detail::PacketPtr read(std::string_view key, detail::TypeId type) const;

  detail::Runtime* runtime_;
};

}  // namespace amphi
