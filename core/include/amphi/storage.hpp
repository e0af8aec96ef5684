/// @file
/// Storage, the state that survives an agent's crash.
#pragma once

#include <amphi/message.hpp>

#include <optional>
#include <string>
#include <string_view>

namespace amphi {

namespace detail {

class Runtime;

TypeId hash_schema(std::string_view schema);
const MessageType& register_stored_type(Schema schema);

template <class T>
const MessageType& stored_type() {
  static const MessageType* const type = &register_stored_type(Schema::of<T>());
  return *type;
}

}  // namespace detail

/// An agent's own key-value store, which is kept when the agent crashes and is restarted. Get it from
/// Agent::storage. A value can have any type that a message's field can have.
///
/// ```cpp
/// const int starts = self.storage().get<int>("starts").value_or(0);
/// self.storage().put("starts", starts + 1);
/// ```
///
/// In `sim` it is in memory, and takes the time of the host's disk if there is one. In `check` it begins empty
/// in each execution. In `run` it is an SQLite file, which is kept after the run only with `--storage`.
class Storage {
 public:
  /// Stores `value` under `key`, in place of any earlier value. Once this returns, the value survives a crash.
  /// Text of any type is stored as a `std::string`. Throws Error if the key and the encoded value together take
  /// over 999,999,000 bytes.
  template <class T>
  void put(std::string_view key, const T& value) const {
    if constexpr (std::is_convertible_v<T, std::string_view> && !std::is_same_v<T, std::string>) {
      put(key, std::string(std::string_view(value)));
    } else {
      detail::PacketPtr packet = detail::encode_value(value);
      packet->type = detail::stored_type<T>().id;
      write(key, std::move(packet));
    }
  }

  /// Returns the value under `key`, or nothing if there is none. Throws Error if it was put as a type with
  /// other fields, unless `T` has `evolves` and can match them by name, as AMPHI_FIELDS() describes.
  template <class T>
  std::optional<T> get(std::string_view key) const {
    if constexpr (detail::require_sendable<T>()) {
      const detail::MessageType& type = detail::stored_type<T>();
      if (const detail::PacketPtr packet = read(key, type)) return detail::decode_as<T>(&type, *packet);
    }
    return std::nullopt;
  }

  /// Removes the value under `key`, if there is one.
  void erase(std::string_view key) const { write(key, nullptr); }

 private:
  friend class Agent;

  explicit Storage(detail::Runtime& runtime) : runtime_(&runtime) {}

  void write(std::string_view key, detail::PacketPtr value) const;
  detail::PacketPtr read(std::string_view key, const detail::MessageType& type) const;

  detail::Runtime* runtime_;
};

}  // namespace amphi
