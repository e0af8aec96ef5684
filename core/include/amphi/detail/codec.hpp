// Encodes a message as a packet and decodes it again, and registers each message type under an id.
#pragma once

#include <amphi/detail/plain.hpp>
#include <amphi/detail/printer.hpp>
#include <amphi/detail/schema.hpp>

#include <span>
#include <typeinfo>

namespace amphi::detail {

template <class T>
concept Message = requires { amphi_is_message(Tag<T>{}); };

template <class T>
concept Request = requires { typename T::Reply; };

template <class T, class Reply>
concept AnsweredBy = std::is_same_v<typename T::Reply, Reply>;

template <class NotAMessage>
constexpr bool require_message() {
  static_assert(Message<NotAMessage>,
                "Amphi cannot send this type: declare it with AMPHI_MESSAGE(Type, fields...)");
  return Message<NotAMessage>;
}

/// What a call with a type that is no request gives, so that its compile error is the only one.
template <class NotARequest>
struct NoReply {
  static constexpr bool is_request = Request<NotARequest>;
  static_assert(
      is_request,
      "only a request can be called or answered: add \"using Reply = ...;\" to this type, or use send");
};

/// A type of message, or of stored value. The latter has no name and no functions.
struct MessageType {
  TypeId id = 0;
  std::string name;  ///< With the version, if it has one.
  std::string (*print)(const Packet&) = nullptr;
  bool evolves = false;  ///< Whether it, or a type inside it, has `evolves`.
  Schema schema;
  /// Decodes what the guide leads through, and encodes it again.
  PacketPtr (*recode)(FieldGuide&) = nullptr;
  const MessageType& (*reply)() = nullptr;  ///< Null unless it is a request.
  const std::type_info* cpp_type = nullptr;
};

using MessageTypes = std::span<const MessageType* const>;

/// Fills in what `type` lacks besides its functions. The result lives as long as the program.
const MessageType& register_type(std::string_view name, int version, Schema schema, MessageType type);

template <class M>
const MessageType& type_of();

/// The one among the types that reads the packet: the one that wrote it, or else the first that evolves and has
/// fields that match. Null if there is none.
const MessageType* reader_among(MessageTypes types, const Packet& packet);

/// For a packet of another type than `reader`, which evolves. Throws Undecodable unless their fields match.
std::unique_ptr<FieldGuide> guide_by_name(const MessageType& reader, const Packet& packet);

template <class Archive, class T>
void serialize_fields(Archive& archive, T& value) {
  const auto process = [&]<class Value, class Owner>(const Field<Value Owner::*>& listed) {
    if constexpr (!OwnArchive<Archive>) {
      archive(cereal::make_nvp(std::string(listed.name), value.*listed.member));
    } else if constexpr (require_sendable<Value>()) {
      archive(value.*listed.member);
    }
  };
  if constexpr (std::is_same_v<Archive, Decoder>) {
    for_each_encoded_field<T>(archive, process);
  } else {
    for_each_field<T>(process);
  }
}

template <class T>
PacketPtr encode_value(const T& value) {
  if constexpr (is_plain<T>()) {
    ByteWriter writer(sizeof value);
    write_plain(writer, value);
    return writer.finish();
  } else {
    Encoder encoder;
    if constexpr (require_sendable<T>()) encoder(value);
    return encoder.finish();
  }
}

[[noreturn]] void throw_undecodable(const Packet& packet, const std::exception& cause);

template <class T>
using ReaderOf = std::conditional_t<is_plain<T>(), ByteReader, Decoder>;

template <class T>
T read_value(ReaderOf<T>& reader) {
  T value{};
  if constexpr (is_plain<T>()) {
    read_plain(reader, value);
  } else if constexpr (is_sendable<T>()) {
    reader(value);
  }
  reader.finish();
  return value;
}

/// `type` is that of `T`, if the packet may come from another version of it.
template <class T>
T decode_as(const MessageType* type, const Packet& packet) {
  try {
    if (type != nullptr && packet.type != type->id && type->evolves) [[unlikely]]
      return read_value<T>(guide_by_name(*type, packet)->decoder());
    ReaderOf<T> reader(packet);
    return read_value<T>(reader);
  } catch (const std::runtime_error& cause) {
    throw_undecodable(packet, cause);
  } catch (const std::invalid_argument& cause) {  // From a bitset that is given as text.
    throw_undecodable(packet, cause);
  }
}

template <class T>
T decode(const Packet& packet) {
  const MessageType* type = nullptr;
  if constexpr (Message<T>) type = packet.type != 0 ? &type_of<T>() : nullptr;
  return decode_as<T>(type, packet);
}

/// Only a constant is a type's version. A field of that name is a field like any other.
template <class M>
constexpr int version_of() {
  if constexpr (!requires { requires std::is_member_pointer_v<decltype(&M::version)>; }) {
    if constexpr (requires { std::integral_constant<int, M::version>{}; }) return M::version;
  }
  return 0;
}

template <class M>
const MessageType& register_message() {
  MessageType type;
  type.print = [](const Packet& packet) { return Printer::print(decode<M>(packet)); };
  type.recode = [](FieldGuide& guide) { return encode_value(read_value<M>(guide.decoder())); };
  if constexpr (requires { requires Message<typename M::Reply>; }) type.reply = type_of<typename M::Reply>;
  type.cpp_type = &typeid(M);
  return register_type(description<M>.name, version_of<M>(), Schema::of<M>(), std::move(type));
}

/// Registers each type that the program uses before `main`, so that a process can name a type that it has not
/// yet sent or received.
template <class M>
inline const MessageType& registered_early = type_of<M>();

template <class M>
const MessageType& type_of() {
  static_cast<void>(&registered_early<M>);
  static const MessageType* const type = [] {
    const MessageType* registered = nullptr;
    if constexpr (require_message<M>()) registered = &register_message<M>();
    return registered;
  }();
  return *type;
}

template <class... Ms>
MessageTypes types_of() {
  static const std::array<const MessageType*, sizeof...(Ms)> types = {&type_of<Ms>()...};
  return types;
}

template <class M>
PacketPtr encode(const M& message) {
  PacketPtr packet;
  if constexpr (require_message<M>()) {
    packet = encode_value(message);
    packet->type = type_of<M>().id;
  }
  return packet;
}

template <class... Ms>
struct Alternatives {
  using Type = std::variant<Ms...>;
};
template <class M>
struct Alternatives<M> {
  using Type = M;
};

/// The message itself if there is one type, else a variant.
template <class... Ms>
using OneOf = typename Alternatives<Ms...>::Type;

/// One of the types must read the packet.
template <class Result, class M, class... More>
Result decode_one_of(const Packet& packet) {
  if constexpr (sizeof...(More) > 0) {
    const MessageType& type = type_of<M>();
    if (packet.type != type.id && (!type.evolves || reader_among(types_of<M, More...>(), packet) != &type))
      return decode_one_of<Result, More...>(packet);
  }
  return decode<M>(packet);
}

}  // namespace amphi::detail
